"""Each source's layout, with readings of our own."""

# ruff: noqa: E501 (a header reads best on one line, as in the file)

import gzip
import json

import numpy as np
import pandas as pd
import pytest
from site_fixtures import LOAD, SUN, TIME, WIND, account, text, used

HOUR = TIME.hour + 1
KMH = WIND * 3.6
YMDH = "{t.year},{t.month},{t.day},{t.hour}"
NINJA = (
    "# Renewables.ninja Wind power (Point API)\n# Units: time in UTC, local_time in Europe/Oslo, electricity in kW, "
    'wind_speed in m/s\n# {{"params": {{"lat": "60.5", "lon": "5.0", "capacity": "2000", "height": "75"}}}}\n{}'
)
BY_STAMP = TIME.strftime("%Y%m%d%H")

# The file, its series' kinds, the wind's height, the clock's offset and the latitude.
SOURCES = {
    "NASA POWER": (
        text(
            "-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates (month/day/year): 01/13/2023 through 01/15/2023 in LST\n"
            "Location: Latitude  -17.5   Longitude 178.0\nParameter(s):\nWS50M     MERRA-2 Wind Speed at 50 Meters (m/s)\n"
            "CLRSKY_SFC_SW_DWN     CERES Clear Sky Surface Shortwave Downward Irradiance (Wh/m^2)\n"
            "ALLSKY_SFC_SW_DWN     CERES All Sky Surface Shortwave Downward Irradiance (Wh/m^2)\n-END HEADER-\n"
            "YEAR,MO,DY,HR,WS50M,WD50M,CLRSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DWN",
            YMDH + ",{wind},200,900,{sun}",
        ),
        "wind_speed irradiance", 50, 12, -17.5,
    ),
    "NASA POWER as JSON": (
        json.dumps({
            "geometry": {"coordinates": [3.0, 40.0, 5.0]},
            "properties": {"parameter": {"WS10M": dict(zip(BY_STAMP, WIND, strict=True))}},
            "header": {"title": "NASA/POWER Hourly", "time_standard": "UTC"},
            "parameters": {"WS10M": {"units": "m/s", "longname": "Wind Speed at 10 Meters"}},
        }),
        "wind_speed", 10, 0, 40,
    ),
    "Renewables.ninja": (
        text(NINJA.format("time,electricity,wind_speed"), "{t},500,{wind}"), "wind_speed wind_output", 75, 0, 60.5,
    ),
    "Renewables.ninja with only its local clock": (
        text(NINJA.format("local_time,electricity,wind_speed"), "{t},500,{wind}"), "wind_speed wind_output", 75, 1, 60.5,
    ),
    "PVGIS": (
        text(
            "Latitude (decimal degrees):\t37.0\nLongitude (decimal degrees):\t-3.0\nSlope: 0 deg.\nAzimuth: 0 deg.\n"
            "Nominal power of the PV system (c-Si) (kWp):\t2.0\ntime,P,Gb(i),Gd(i),Gr(i),H_sun,WS10m,Int",
            "{t:%Y%m%d:%H}10,{sun},{half},{half},0.0,20,{wind},0", half=SUN / 2, footer="\nP: PV system power (W)",
        ),
        "wind_speed irradiance pv_output", 10, 0, 37,
    ),
    "PVGIS as JSON": (
        json.dumps({
            "inputs": {"location": {"latitude": 37.0, "longitude": -3.0}},
            "outputs": {
                "months_selected": [{"month": month, "year": 2023} for month in range(1, 13)],
                "tmy_hourly": [
                    {"time(UTC)": f"{t:%Y%m%d:%H%M}", "G(h)": sun, "Gb(n)": 5, "WS10m": wind}
                    for t, sun, wind in zip(TIME, SUN, WIND, strict=True)
                ],
            },
        }),
        "wind_speed irradiance", 10, 0, 37,
    ),
    "NSRDB": (
        text(
            "Source,Latitude,Longitude,Time Zone,Local Time Zone,GHI Units\nNSRDB,21.3,-157.8,-10,-10,w/m2\n"
            "Year,Month,Day,Hour,Minute,Clearsky GHI,DNI,DHI,GHI,Wind Speed,Wind Direction",
            YMDH + ",30,900,5,5,{sun},{wind},90",
        ),
        "wind_speed irradiance", 2, -10, 21.3,
    ),
    "Wind Toolkit": (
        text(
            "SiteID,7,Site Timezone,-5,Data Timezone,0,Longitude,-70.5,Latitude,41.0\nYear,Month,Day,Hour,Minute,"
            "wind speed at 10m (m/s),wind speed at 40m (m/s),wind speed at 50m (m/s),wind direction at 40m (deg),power (MW)",
            YMDH + ",30,3,{wind},N/A,180,7",
        ),
        "wind_speed wind_output", 40, 0, 41,
    ),
    "TMY3": (
        text(
            '1,"ISLE",AK,-9.0,55.0,-135.0,7\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),ETRN (W/m^2),GHI (W/m^2),'
            "GHI source,GHI uncert (%),Dry-bulb (C),Dew-point (C),Wspd (m/s),Wspd source",
            "{t:%m/%d/%Y},{hour:02}:00,1000,1400,{sun},1,8,4.0,2.0,{wind},A", hour=HOUR,
        ),
        "wind_speed irradiance temperature", 10, -9, 55,
    ),
    "EPW": (
        text(
            "LOCATION,Isle,-,GBR,IWEC,030050,60.1,-1.2,0.0,82\nDESIGN CONDITIONS,0\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
            "{t.year},{t.month},{t.day},{hour},60,?9?9,4.0,2.0,90,99000,900,1400,300,{sun},5,5,0,0,0,0,180,{wind}" + ",9" * 13,
            hour=HOUR,
        ),
        "wind_speed irradiance temperature", 10, 0, 60.1,
    ),
    "Open-Meteo": (
        text(
            "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
            "54.2,7.9,5.0,3600,Europe/Berlin,GMT+1\n\ntime,wind_speed_10m (km/h)\n2023-01-13T10:15,3\n\n"
            "time,soil_temperature_0cm (°C),wind_gusts_10m (km/h),wind_speed_10m (km/h),shortwave_radiation (W/m²)",
            "{t:%FT%H:%M},3,99,{kmh},{next}", kmh=KMH, next=np.roll(SUN, 1), footer="\ntime,rain_sum (mm)\n2023-01-13,1\n2023-01-14,0",
        ),
        "wind_speed irradiance", 10, 1, 54.2,
    ),
    "Open-Meteo as JSON": (
        json.dumps({
            "latitude": 54.2, "longitude": 7.9, "utc_offset_seconds": 0, "timezone": "GMT",
            "hourly_units": {"time": "iso8601", "wind_speed_100m": "kn"},
            "hourly": {"time": list(TIME.strftime("%FT%H:%M")), "wind_speed_100m": list(WIND * 3600 / 1852)},
        }),
        "wind_speed", 100, 0, 54.2,
    ),
    "Environment Canada": (
        text(
            '"Longitude (x)","Latitude (y)","Station Name","Date/Time (LST)","Year","Month","Day","Time (LST)",'
            '"Wind Dir (10s deg)","Wind Spd (km/h)","Wind Spd Flag","Wind Chill","Weather"',
            '"-60.0","43.9","ISLE","{t:%F %H:%M}","{t:%Y}","{t:%m}","{t:%d}","{t:%H:%M}","9","{kmh}","","-9","Rain,Fog"', kmh=KMH,
        ),
        "wind_speed", 10, None, 43.9,
    ),
    "Environment Canada in French": (
        text(
            '"Latitude","47,3"\n"Longitude","-54,0"\n\n"Date/Heure","Année","Vit. du vent (km/h)","Vit. du vent Indicateur"',
            '"{t:%F %H}:00","2023","",""\n"{t:%F %H}:30","2023","{kmh}",""', kmh=[f"{v:.2f}".replace(".", ",") for v in KMH],
        ).encode("cp1252"),
        "wind_speed", 10, None, 47.3,
    ),
    "DWD": (text("STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor", "   15;{t:%Y%m%d%H};  10; {wind}; 90;eor"), "wind_speed", 10, 0, None),
    "DWD solar": (
        text(
            "STATIONS_ID;MESS_DATUM;QN_592;ATMO_LBERG;FD_LBERG;FG_LBERG;ZENIT;MESS_DATUM_WOZ;eor",
            "15;{t:%Y%m%d%H:%M};1;100;5;{joules};80;{t:%Y%m%d%H}:00;eor",
            TIME + pd.to_timedelta(np.repeat([59, 60, 61], 24), "min"), joules=SUN * 0.36,
        ),
        "irradiance", None, 0, None,
    ),
    "ISD-lite": (
        gzip.compress(text("", "{t:%Y %m %d %H}    56   -33 10162   260 {tenths:5.0f} 8 -9999 -9999", tenths=WIND * 10).encode()),
        "wind_speed temperature", 10, 0, None,
    ),
    "NDBC": (
        text(
            "#YY  MM DD hh mm WDIR WSPD GST  ATMP  WTMP\n#yr  mo dy hr mn degT m/s  m/s  degC  degC",
            "{t:%Y %m %d %H} 50 120 {wind} MM 999.0 9.0", TIME[::-1], wind=WIND[::-1],
        ),
        "wind_speed", None, 0, None,
    ),
    "NRG": (
        text(
            "Site,1\nLongitude,96.7\nUnits,English\n[Channel01],\nDescription,Anemometer\nHeight,100\nUnits,mph\n[Channel02],\n"
            "Description,Vane\nHeight,90\nUnits,Degrees\nTime Stamp,Average Speed,Speed Standard Deviation,Average Direction",
            "{t:%m/%d/%y %H:%M},{mph},0.5,90", mph=WIND / 0.44704,
        ).replace("\n", "\r"),
        "wind_speed", 30.5, None, None,
    ),
    "NRG SymphoniePRO": (
        text(
            "Latitude:\t44.3\nLongitude:\t-73.1\nTime Zone:\tUTC-05:00\nChannel:\t1\nHeight:\t58.00\nData\n"
            "Timestamp\tCh1_Anem_58.00m_W_Avg_m/s\tCh1_Anem_58.00m_W_SD_m/s\tCh1_Anem_58.00m_W_Gust_m/s\tCh13_Vane_57.00m_N_Avg_Deg",
            "{t}\t{wind}\t1\t20\t90",
        ),
        "wind_speed", 58, -5, 44.3,
    ),
    "Campbell": (
        text(
            '"TOA5","mast","CR1000"\n"TIMESTAMP","RECORD","Spd40mW","Spd40mWStd","WS_Max","BattV"\n'
            '"TS","RN","Metres/Second","Metres/Second","m/s","Volts"\n"","","Avg","Std","Max","Min"',
            '"{t}",{i},{wind},1,20,12',
        ),
        "wind_speed", 40, None, None,
    ),
    "HOMER": (
        text(
            'sep=,\n"Time","Global Solar","PV Incident Solar","PV Cell Temperature","Wind Speed","AC Primary Load",'
            '"Total Electrical Load Served","Unmet Electrical Load","Battery Input Power"\n,kW/m2,kW/m2,°C,m/s,kW,kW,kW,kW',
            "{t:%m/%d/%Y %I:%M:%S %p},{kw},0.5,30,{wind},{load},1,2,3", kw=SUN / 1000,
        ),
        "load wind_speed irradiance", None, None, None,
    ),
    "Green Button": (
        text(
            "Name,ISLE CLINIC\nAccount Number,123\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES",
            "Electric usage,{t:%F},{t:%H}:00,{t:%H}:29,{half},kWh,$0.20,\nElectric usage,{t:%F},{t:%H}:30,{t:%H}:59,{half},kWh,$0.20,",
            half=LOAD / 2,
        ),
        "load", None, None, None,
    ),
    "ERA5": (
        text("valid_time,u100,v100,ssrd,latitude,longitude", "{t}Z,{u},{v},{joules},58.0,-6.0", u=-0.6 * WIND, v=0.8 * WIND, joules=np.roll(SUN, 1) * 3600),
        "wind_speed irradiance", 100, 0, 58,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", SOURCES)
def test_a_source_gives_its_series_clock_and_place(name):
    content, kinds, height_m, clock_offset_h, latitude = SOURCES[name]
    found = account(content)
    series = {one.kind: one for one in found.series if one.used}
    assert list(series) == kinds.split()
    assert found.hours.tolist() == TIME.tolist()
    assert (found.clock_offset_h, found.place.latitude) == (clock_offset_h, latitude)
    for kind, truth in {"load": LOAD, "wind_speed": WIND, "irradiance": SUN}.items():
        if kind in series:
            np.testing.assert_allclose(series[kind].hourly, truth, atol=1e-9)
            assert series[kind].unit_assumed == (name == "ERA5")
    assert "wind_speed" not in series or series["wind_speed"].height_m == height_m


def test_the_heights_of_an_srw_file_are_not_data():
    head = "1,city,TX,US,2012,35.2,-101.9,1000,1,8760\nA title\nSpeed,Direction,Pressure,Speed\nm/s,Degrees,atm,m/s\n80,80,80,100\n"
    content = head + "".join(f"{wind},90,0.9,{wind + 1}\n" for wind in np.resize(WIND, 8760))
    assert used(content, "wind_speed").hourly.iloc[:72].tolist() == WIND.tolist()
    assert used(content, "wind_speed", height_m=100).mean == pytest.approx(np.resize(WIND, 8760).mean() + 1)


def test_an_epw_file_from_pvgis_is_in_utc_whatever_its_header_says():
    content = (
        SOURCES["EPW"][0]
        .replace("0.0,82", "1,82")
        .replace("DATA P", "COMMENTS 2,Irradiance Time Offset (h):-0.8\nDATA P")
    )
    assert (account(content).clock_offset_h, account(content).place.utc_offset_h) == (0, 1)


def test_a_tmy3_file_reads_as_pvlib_reads_it():
    from pathlib import Path

    import pvlib

    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    theirs, place = pvlib.iotools.read_tmy3(path)
    ours = account(path.read_bytes())
    assert [one.hourly.tolist() for one in ours.series] == [
        theirs[name].tolist() for name in ("wind_speed", "ghi", "temp_air")
    ]
    assert (ours.place.longitude, ours.place.utc_offset_h) == (place["longitude"], place["TZ"])


def test_a_ninja_file_keeps_its_facts_when_a_spreadsheet_drops_the_quotes():
    assert used(SOURCES["Renewables.ninja"][0].replace('"', ""), "wind_speed").height_m == 75
