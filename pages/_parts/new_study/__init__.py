"""The steps of New study: site.py has the place and the demand, and plant.py the equipment and the target."""
