"""The tabs of the page. Each turns a `Visit` into markup."""
