"""Streamlit's options that guard patient data. No variable, file or flag can move them."""

from semicomp_core.meetings.access import Serving

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def guards(serving: Serving) -> dict[str, object]:
    """The value of each, for a server that was started in this way."""
    return {
        # Other sites must not pose as this computer, or act through the host's browser. A guarded
        # server may have any name, since under a wrong one a browser has no key.
        "server.allowedHosts": ["*"] if serving.guarded else list(LOOPBACK),
        "server.enableCORS": True,
        "server.corsAllowedOrigins": [serving.url] if serving.guarded else [],
        "server.enableXsrfProtection": True,
        "server.xsrfCookieSameSite": "lax",
        "server.xsrfCookiePartitioned": False,
        "client.allowedOrigins": [],
        # The gate tells pages from Streamlit's own routes by their paths.
        "server.baseUrlPath": "",
        # Each of these opens a route that needs no socket, and so no key.
        "server.enableAgentApi": False,
        "server.enableStaticServing": False,
        "server.scriptHealthCheckEnabled": False,
        "server.unsafeMetricsUserAttributes": [],
        # With these, any visitor could stop the server or clear its caches.
        "global.developmentMode": False,
        "global.e2eTest": False,
        "client.toolbarMode": "minimal",
        # Nothing is sent to other sites.
        "browser.gatherUsageStats": False,
        "client.showErrorLinks": False,
        # An error may quote a patient's row, and a debugging log has keys and all that is typed.
        "client.showErrorDetails": "none",
        "logger.level": "info",
        # The built-in export does not pass through csv_bytes, which keeps formulas out.
        "client.disableDataExport": True,
    }
