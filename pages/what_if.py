"""What if: the design's main figures."""

import _jobs as jobs
import _show as show

show.header("What if?")
if result := jobs.current_result():
    show.figures(result, ["lole_h", "net_present_cost", "fuel_l", "renewable_share"])
