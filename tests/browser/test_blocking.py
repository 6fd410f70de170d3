import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from playwright.sync_api import Error


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
def test_the_browser_reaches_no_address_but_the_servers(app):
    with HTTPServer(("127.0.0.2", 0), BaseHTTPRequestHandler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        with pytest.raises(Error, match="ERR_NAME_NOT_RESOLVED"):
            app.page.goto(f"http://127.0.0.2:{other.server_port}")
        other.shutdown()
    app.page.close()
