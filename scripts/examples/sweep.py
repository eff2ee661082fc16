"""How the price of silver moves the footprint of lead, through economic allocation. The prices are invented."""

import leadlca

prices = [{"item": "Pb", "price": 2000, "unit": "USD/t"}, {"item": "Ag", "price": 600, "unit": "USD/kg"}]
study = leadlca.load("primary-lead").with_tables(prices=prices)

table = leadlca.sweep(study, "prices", column="price", where={"item": "Ag"}, values=range(400, 1201, 200))
print(table[["footprint", "without_credits"]].round(4).to_string())
