"""What the pages are built from.

The current study and its results come in, and Streamlit elements go out. Start at show.py (text, charts and tables),
then forms.py (editing any table of the study) and jobs.py (computing in the background). answers/ joins the three.
The rest are the sidebar, the notices, the remedies of warnings, and the editors of the plant, its outages and the site.
"""
