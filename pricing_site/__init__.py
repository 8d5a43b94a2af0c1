"""The site: settings, URLs, navigation, the dashboard and the servers."""
