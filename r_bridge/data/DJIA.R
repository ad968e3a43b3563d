# The data are not in this package: data() fetches them.
DJIA <- recp::recp_data("DJIA")
