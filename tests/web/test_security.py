import pytest

from fieldapp.web import access, create_app


def test_every_route_declares_who_may_use_it(app):
    unmarked = [r.endpoint for r in app.url_map.iter_rules() if not access.mark_of(app, r.endpoint)]
    assert unmarked == []


def test_a_route_without_a_mark_is_closed(app):
    app.add_url_rule("/forgotten", "forgotten", lambda: "secret")
    assert app.test_client().get("/forgotten").status_code == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
    ],
)
def test_the_tablet_answers_no_other_web_page(client, headers):
    assert client.get("/", headers=headers).status_code == 403


def test_a_link_from_another_page_opens(client):
    headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}
    response = client.get("/", headers=headers)
    assert response.status_code == 200
    assert "default-src 'self'" in response.headers["Content-Security-Policy"]


def test_a_form_without_its_csrf_token_is_refused(app, plant):
    response = app.test_client().post(f"/sites/{plant.id}/findings/x/repair", data={"repair": "x"})
    assert response.status_code == 400
    assert "nothing was saved" in response.text


def test_the_secret_key_is_generated_and_kept(app, store, tmp_path):
    assert create_app(store.folder).secret_key == app.secret_key
    assert create_app(tmp_path / "other").secret_key != app.secret_key
