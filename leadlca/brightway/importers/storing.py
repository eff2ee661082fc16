"""Write a linked inventory into the current project, and keep what depends on a replaced database working."""

from collections.abc import Iterable
from typing import Any

from leadlca.brightway.catalogue import listings, missing_database, outside_users
from leadlca.brightway.gwp_methods import own_methods, refresh_methods, write_methods
from leadlca.brightway.importers.biosphere import MARK, Biosphere
from leadlca.brightway.importers.inventory import Node
from leadlca.problems import LeadlcaError, refusal
from leadlca.text import Text, quoted

_ANOTHER_NAME = Text("Import under another name.", "请改用其他名称导入。")


def check_names(bd: Any, database: str, *, replace: bool, link_to: str | None) -> None:
    """Refuse, before the file is read, names that would harm what the project holds."""
    if not database.strip():
        raise refusal(Text("The database needs a name.", "数据库需要一个名称。"))
    if database in bd.databases and not replace:
        raise refusal(
            Text(f"The project already has a database '{database}'.", f"项目中已有数据库 '{database}'。"),
            Text("Choose another name, or add --replace.", "请换一个名称，或加上 --replace。"),
        )
    if database in bd.databases and _is_characterised(bd, database):
        raise refusal(
            Text(
                f"'{database}' holds elementary flows, and the project's methods would lose their factors for them.",
                f"'{database}' 含有基本流，替换后项目中的方法将丢失其特征化因子。",
            ),
            _ANOTHER_NAME,
        )
    if link_to == database:
        raise refusal(Text("A database cannot be linked to the one it replaces.", "数据库不能链接到它所替换的数据库。"))
    if link_to is not None and link_to not in bd.databases:
        raise LeadlcaError(missing_database(bd, link_to))


def users_methods(bd: Any) -> list[tuple[str, ...]]:
    """The project's methods, but for leadlca's own, which an import keeps up to date."""
    own = own_methods()
    return [name for name in bd.methods if name not in own]


def _is_characterised(bd: Any, database: str) -> bool:
    flows = {name for node in listings(bd, [database]) if node.is_elementary for name in (node.id, node.key)}
    factors = (row for name in users_methods(bd) for row in bd.Method(name).load())
    return bool(flows) and any((flow if isinstance(flow, int) else tuple(flow)) in flows for flow, *_ in factors)


def store(bd: Any, database: str, activities: list[Node], biosphere: Biosphere, metadata: dict[str, Any]) -> None:
    uses, codes = outside_users(database), {activity["code"] for activity in activities}
    if lost := [(code, user) for code, user in uses if code not in codes]:
        raise _in_use(bd, database, lost)
    if first := biosphere.to_create:
        _write(bd, first.database, first.by_code.values(), {})
    if biosphere.added and biosphere.extra not in bd.databases:
        _write(bd, biosphere.extra, biosphere.added.values(), {MARK: database})
    elif biosphere.added:
        _extend(bd, biosphere.extra, biosphere.added.values())
    _write(bd, database, activities, metadata)
    for name in {user for _, user in uses}:  # Brightway 2.5 numbers rewritten activities afresh
        bd.Database(name).process()
    if len(bd.methods):
        refresh_methods(bd)
    else:  # so that the database can be scored at once, in Activity Browser too
        write_methods(bd)


def _in_use(bd: Any, database: str, lost: list[tuple[str, str]]) -> LeadlcaError:
    known = {node.key[1]: node.name for node in listings(bd, [database])}
    names = quoted(dict.fromkeys(known.get(code, code) for code, _ in lost), limit=3)
    users = quoted(sorted({user for _, user in lost}))
    cause = Text(
        f"{users} uses activities of '{database}' that the file lacks: {names}.",
        f"{users} 用到了 '{database}' 中而该文件没有的活动：{names}。",
    )
    return refusal(cause, _ANOTHER_NAME)


def _write(bd: Any, name: str, nodes: Iterable[Node], metadata: dict[str, Any]) -> None:
    database = bd.Database(name)
    if name not in bd.databases:
        database.register()
    bd.databases[name].update(metadata)
    filled = ({key: value for key, value in node.items() if value is not None} for node in nodes)  # for classic's index
    database.write({(name, node["code"]): {"exchanges": [], **node, "database": name} for node in filled})
    bd.databases.flush()


def _extend(bd: Any, name: str, flows: Iterable[Node]) -> None:
    """Add flows one by one: rewriting the database would silently detach the methods that use it."""
    if MARK not in bd.databases[name]:
        raise refusal(
            Text(
                f"The file has new elementary flows, and '{name}', where they would go, is another database.",
                f"该文件含有新的基本流，而用于存放它们的名称 '{name}' 已被其他数据库占用。",
            ),
            _ANOTHER_NAME,
        )
    database = bd.Database(name)
    database.make_unsearchable()
    for flow in flows:
        database.new_activity(
            **{key: value for key, value in flow.items() if key not in ("database", "exchanges")}
        ).save()
    database.make_searchable(reset=True)
    database.process()
