"""GSVT Explorer: the navigation, and the frame around every page."""

import streamlit as st

from gsvt_app.locations import ASSETS
from gsvt_app.ui.internals import file_settings, keep_settings_on_back
from gsvt_app.ui.lesson import begin_run
from gsvt_app.ui.notices import explaining_errors
from gsvt_app.ui.path import STOPS
from gsvt_app.ui.running import pool

st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=235)
st.logo(str(ASSETS / "logo.svg"), size="large", icon_image=str(ASSETS / "icon.svg"))
st.html(ASSETS / "frame.css")

sections: dict[str, list[st.Page]] = {}
for stop in STOPS:
    sections.setdefault(stop.section, []).append(stop.page())
page = st.navigation(sections, expanded=True)
st.set_page_config(page_title=f"{page.title} · GSVT Explorer")
st.sidebar.caption(
    "After *Generalized Singular Value Thresholding* by Lu, Zhu, Xu, Yan and Lin (AAAI 2015)."
)

begin_run()
keep_settings_on_back()
with explaining_errors():
    page.run()
file_settings()
pool()  # a worker warms up while the visitor reads
