"""What a page is written in: prose, figures, controls, charts and exercises.

Nothing here knows whether Streamlit or a static site will show it.
"""
