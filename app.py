"""GSVT Explorer: the server's own routes, the navigation, and the frame around every page."""

import streamlit as st
from starlette.middleware import Middleware

from gsvt_app.lesson.contents import CREDIT, PAGES
from gsvt_app.locations import ASSETS, LESSON_JS
from gsvt_app.server.embedding import AdmitOwnUploads, RedirectRelatively
from gsvt_app.server.endpoints import KeepMediaOutOfCaches
from gsvt_app.server.routes import routes
from gsvt_app.ui import internals
from gsvt_app.ui.blocks import glossary_button
from gsvt_app.ui.controls import IN_URL
from gsvt_app.ui.navigation import begin_run, menu
from gsvt_app.ui.notices import explaining_errors
from gsvt_app.ui.written import show_written
from gsvt_app.upkeep import lifespan


def draw() -> None:
    projecting = st.query_params.get("projector") == "true"
    st.set_page_config(
        page_icon=str(ASSETS / "icon.svg"),
        layout="wide",
        initial_sidebar_state="collapsed" if projecting else 235,
    )
    st.logo(str(ASSETS / "logo.svg"), size="large", icon_image=str(ASSETS / "icon.svg"))
    st.html(ASSETS / "frame.css")
    st.html(LESSON_JS / "figures.css")

    page = st.navigation(menu(), expanded=True)
    st.set_page_config(page_title=f"{page.title} · GSVT Explorer")
    internals.keep_settings_on_back()
    if st.sidebar.toggle(
        "Projector", key="projector", help="Large type and thick lines.", **IN_URL
    ):
        st.html(ASSETS / "projector.css")
    with st.sidebar:
        glossary_button("glossary_in_sidebar")
    st.sidebar.caption(CREDIT)

    entry = next(each for each in PAGES if each.title == page.title)
    begin_run(entry)
    with explaining_errors():
        if entry.is_written:
            show_written(entry)
        else:
            page.run()
    internals.file_settings()


# `streamlit run` imports this file once for `app`, which then runs it as a script for each visitor.
if __name__ == "__main__":
    draw()
else:
    internals.stay_offline()
    internals.ignore_pages_folder()
    internals.refresh_without_widget_values()
    middleware = [Middleware(RedirectRelatively), Middleware(KeepMediaOutOfCaches)]
    if upload_pass := internals.upload_pass():
        middleware.append(Middleware(AdmitOwnUploads, *upload_pass))
    app = st.App(__file__, routes=routes(), middleware=middleware, lifespan=lifespan)
