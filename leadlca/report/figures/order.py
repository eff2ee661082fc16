"""Put the processes of a plant one below the other."""

from collections.abc import Iterable, Sequence

import networkx as nx


def downstream_order(names: Sequence[str], links: Iterable[tuple[str, str]]) -> list[str]:
    """Suppliers before their consumers. Within a loop, and where the links leave a choice, the given order holds."""
    position = {name: index for index, name in enumerate(names)}
    graph: nx.DiGraph = nx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_edges_from(links)
    loops = nx.condensation(graph)
    members = {loop: sorted(inside, key=position.__getitem__) for loop, inside in loops.nodes(data="members")}
    order = nx.lexicographical_topological_sort(loops, key=lambda loop: position[members[loop][0]])
    return [name for loop in order for name in members[loop]]
