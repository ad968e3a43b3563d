# The data are not in this package: data() fetches them.
ACGH <- recp::recp_data("ACGH")
