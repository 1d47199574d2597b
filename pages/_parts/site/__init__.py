"""The parts of the Site data page.

files.py shows what was understood of each file, questions.py asks what the files leave open, and needs.py offers what
the equipment lacks. customers.py and models.py edit what is modelled. download.py picks a place and downloads its
weather, and weather.py puts that into the study. wind.py corrects a long wind record.
"""
