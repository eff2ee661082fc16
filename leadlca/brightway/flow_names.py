"""What background databases call the substances that leadlca knows."""

from leadlca.study.substances import CH4, CH4_BIOGENIC, CO2, CO2_BIOGENIC, CO2E, N2O

CO2_UPTAKE = "CO2 uptake"  # taken from the air by plants

# The same substance under other names, ecoinvent's first. A plant's own flow goes to the first that a project has.
SAME = {
    CO2: ("Carbon dioxide, fossil", "Carbon dioxide"),
    CO2_BIOGENIC: ("Carbon dioxide, non-fossil", "Carbon dioxide, biogenic", "Carbon dioxide (biotic)"),
    CH4: ("Methane, fossil", "Methane"),
    CH4_BIOGENIC: ("Methane, non-fossil", "Methane, biogenic", "Methane (biotic)"),
    CO2E: ("Greenhouse gases, as CO2 equivalent", "Carbon dioxide equivalent", "CO2e", "CO2-eq", "CO2 equivalent"),
    N2O: ("Dinitrogen monoxide", "Nitrous oxide", "Nitrous oxide (laughing gas)"),
    "SF6": ("Sulfur hexafluoride",),
    "NF3": ("Nitrogen fluoride", "Nitrogen trifluoride"),
    "SO2": ("Sulfur dioxide",),
    "NOx": ("Nitrogen oxides",),
    "CO": ("Carbon monoxide, fossil", "Carbon monoxide"),
    "NH3": ("Ammonia",),
    "H3PO4": ("Phosphoric acid",),
    "H2SO4": ("Sulfuric acid",),
    "H2S": ("Hydrogen sulfide",),
    "HCl": ("Hydrochloric acid", "Hydrogen chloride"),
    "HF": ("Hydrogen fluoride",),
    "NMVOC": (
        "NMVOC, non-methane volatile organic compounds",
        "NMVOC, non-methane volatile organic compounds, unspecified origin",
    ),
    "dioxins": ("Dioxins, measured as 2,3,7,8-tetrachlorodibenzo-p-dioxin",),
    "particulates": ("Particulates, unspecified", "Particulates", "Particulate matter"),
    "COD": ("COD, Chemical Oxygen Demand", "Chemical oxygen demand"),
    "BOD": ("BOD5, Biological Oxygen Demand",),
    "N": ("Nitrogen", "Nitrogen, total"),
    "P": ("Phosphorus", "Phosphorus, total"),
    "PO4": ("Phosphate",),
    "sulphate": ("Sulfate",),
    "suspended solids": ("Suspended solids, unspecified",),
}

_LAND_USE = ("from soil or biomass stock", "land transformation", "land use change", "peat oxidation")
_SIZES = ("< 2.5 um", "> 2.5 um and < 10um", "> 10 um", "< 10 um")
# Narrower flows, which count as the substance but cannot stand for it.
PART_OF = {
    CO2: tuple(f"Carbon dioxide, {origin}" for origin in _LAND_USE),
    CH4: tuple(f"Methane, {origin}" for origin in _LAND_USE),
    N2O: ("Dinitrogen monoxide, peat oxidation",),
    "CO": tuple(f"Carbon monoxide, {origin}" for origin in ("non-fossil", "biogenic", *_LAND_USE)),
    "SO2": ("Sulfur oxides",),
    "NOx": ("Nitrogen dioxide",),
    "particulates": tuple(f"{name}, {size}" for name in ("Particulate Matter", "Particulates") for size in _SIZES),
}
STORED = "Carbon dioxide, to soil or biomass stock"  # the reverse of land-use CO2
TAKEN_UP = ("Carbon dioxide, in air", "Carbon dioxide, non-fossil, resource correction")

# The CAS numbers of CO2 and methane do not tell fossil from biogenic.
OF_ANY_ORIGIN = ("124-38-9", "74-82-8")
# Other gases: CAS number, and the names that hold no designation such as HFC-134a (ecoinvent 3.10 dropped those).
BY_CAS = {
    N2O: ("10024-97-2",),
    "SF6": ("2551-62-4",),
    "NF3": ("7783-54-2",),
    "CF4": ("75-73-0", "Tetrafluoromethane", *(f"Methane, tetrafluoro-, {name}-14" for name in ("R", "FC", "CFC"))),
    "C2F6": ("76-16-4", "Hexafluoroethane", "Ethane, hexafluoro-, HFC-116"),
    "C5F12": ("678-26-2", "Perfluoropentane"),
    "CCl4": ("56-23-5", "Carbon tetrachloride", "Methane, tetrachloro-, R-10", "Methane, tetrachloro-, CFC-10"),
    "CHCl3": ("67-66-3", "Chloroform"),
    "CH2Cl2": ("75-09-2", "Dichloromethane", "Methane, dichloro-, HCC-30"),
    "CH3Cl": ("74-87-3", "Methylchloride", "Chloromethane", "Methane, chloro-", "Methane, monochloro-, R-40"),
    "CH3Br": ("74-83-9", "Bromomethane", "Methane, bromo-, Halon 1001"),
    "CH3CCl3": ("71-55-6", "1,1,1-Trichloroethane", "Ethane, 1,1,1-trichloro-, HCFC-140"),
    "CFC-11": ("75-69-4", "Trichlorofluoromethane"),
    "CFC-12": ("75-71-8", "Dichlorodifluoromethane"),
    "CFC-13": ("75-72-9", "Chlorotrifluoromethane"),
    "CFC-113": ("76-13-1", "1,1,2-Trichloro-1,2,2-trifluoroethane"),
    "CFC-114": ("76-14-2", "1,2-Dichloro-1,1,2,2-tetrafluoroethane"),
    "CFC-115": ("76-15-3", "Monochloropentafluoroethane"),
    "Halon-1211": ("353-59-3", "Bromochlorodifluoromethane"),
    "Halon-1301": ("75-63-8", "Bromotrifluoromethane"),
    "HCFC-21": ("75-43-4", "Dichlorofluoromethane"),
    "HCFC-22": ("75-45-6", "Chlorodifluoromethane"),
    "HCFC-123": ("306-83-2", "2,2-Dichloro-1,1,1-trifluoroethane"),
    "HCFC-124": ("2837-89-0", "2-Chloro-1,1,1,2-tetrafluoroethane"),
    "HCFC-141b": ("1717-00-6", "1,1-Dichloro-1-fluoroethane"),
    "HCFC-142b": ("75-68-3", "1-Chloro-1,1-difluoroethane"),
    "HFC-23": ("75-46-7", "Trifluoromethane"),
    "HFC-32": ("75-10-5", "Difluoromethane"),
    "HFC-125": ("354-33-6", "Pentafluoroethane"),
    "HFC-134a": ("811-97-2", "1,1,1,2-Tetrafluoroethane"),
    "HFC-143a": ("420-46-2", "1,1,1-Trifluoroethane"),
    "HFC-152a": ("75-37-6", "1,1-Difluoroethane"),
}
