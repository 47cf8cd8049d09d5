# Strings, and dates as strings.

def trimstr($text): ltrimstr($text) | rtrimstr($text);

def todate: strftime("%Y-%m-%dT%H:%M:%SZ");
def todateiso8601: todate;
def fromdateiso8601: fromdate;
