within GridLoop.Controllers.HybridPlant;
block MultiAssetController "Hybrid power plant controller for any number of wind farms, solar farms and batteries"
  extends Parts.Controller(
    wind(n = n_wind, p_min = p_wind_min, q_max = q_wind_max),
    solar(n = n_solar, p_min = p_solar_min, q_max = q_solar_max),
    battery(n = n_battery, q_max = q_battery_max));
  parameter Integer n_wind(min = 0) = 1 "Number of wind farms" annotation(Dialog(group = "Number of assets"));
  parameter Integer n_solar(min = 0) = 1 "Number of solar farms" annotation(Dialog(group = "Number of assets"));
  parameter Integer n_battery(min = 0) = 1 "Number of batteries" annotation(Dialog(group = "Number of assets"));
  parameter Units.Power_MW p_wind_min[n_wind](each min = 0) = fill(0.5, n_wind)
    "Lowest set point of each wind farm, which keeps its turbines running (assumed)"
    annotation(Dialog(group = "Minimum set points"));
  parameter Units.Power_MW p_solar_min[n_solar](each min = 0) = fill(1.0, n_solar) "Lowest set point of each solar farm"
    annotation(Dialog(group = "Minimum set points"));
  parameter Units.ReactivePower_Mvar q_wind_max[n_wind](each min = 0) = fill(9.0, n_wind)
    "Reactive capability of each wind farm" annotation(Dialog(group = "Reactive power"));
  parameter Units.ReactivePower_Mvar q_solar_max[n_solar](each min = 0) = fill(17.0, n_solar)
    "Reactive capability of each solar farm" annotation(Dialog(group = "Reactive power"));
  parameter Units.ReactivePower_Mvar q_battery_max[n_battery](each min = 0) = fill(4.0, n_battery)
    "Reactive capability of each battery (assumed)" annotation(Dialog(group = "Reactive power"));
  Interfaces.RealInput p_wind_available[n_wind](each unit = "MW", each start = -1e6)
    "Available power of each wind farm; the default says that it is not there"
    annotation(Placement(transformation(extent = {{-482, -440}, {-462, -424}}),
      iconTransformation(extent = {{-110, -15}, {-100, -5}})));
  Interfaces.RealInput p_wind_meas[n_wind](each unit = "MW", each start = 0) "Measured power of each wind farm"
    annotation(Placement(transformation(extent = {{-482, -456}, {-462, -440}}),
      iconTransformation(extent = {{-110, -45}, {-100, -35}})));
  Interfaces.RealOutput p_wind[n_wind](each unit = "MW") "Set point of each wind farm"
    annotation(Placement(transformation(extent = {{462, -480}, {482, -464}}),
      iconTransformation(extent = {{100, 85}, {110, 95}})));
  Interfaces.RealOutput q_wind[n_wind](each unit = "Mvar") "Reactive set point of each wind farm"
    annotation(Placement(transformation(extent = {{462, -496}, {482, -480}}),
      iconTransformation(extent = {{100, 75}, {110, 85}})));
  Interfaces.RealInput p_solar_available[n_solar](each unit = "MW", each start = -1e6)
    "Available power of each solar farm; the default says that it is not there"
    annotation(Placement(transformation(extent = {{-482, -540}, {-462, -524}}),
      iconTransformation(extent = {{-110, -25}, {-100, -15}})));
  Interfaces.RealInput p_solar_meas[n_solar](each unit = "MW", each start = 0) "Measured power of each solar farm"
    annotation(Placement(transformation(extent = {{-482, -556}, {-462, -540}}),
      iconTransformation(extent = {{-110, -55}, {-100, -45}})));
  Interfaces.RealOutput p_solar[n_solar](each unit = "MW") "Set point of each solar farm"
    annotation(Placement(transformation(extent = {{462, -580}, {482, -564}}),
      iconTransformation(extent = {{100, 65}, {110, 75}})));
  Interfaces.RealOutput q_solar[n_solar](each unit = "Mvar") "Reactive set point of each solar farm"
    annotation(Placement(transformation(extent = {{462, -596}, {482, -580}}),
      iconTransformation(extent = {{100, 55}, {110, 65}})));
  Interfaces.RealInput p_battery_available[n_battery](each unit = "MW", each start = -1e6)
    "Most that each battery can discharge; the default says that it is not there"
    annotation(Placement(transformation(extent = {{-482, -640}, {-462, -624}}),
      iconTransformation(extent = {{-110, -35}, {-100, -25}})));
  Interfaces.RealInput p_battery_meas[n_battery](each unit = "MW", each start = 0) "Measured power of each battery"
    annotation(Placement(transformation(extent = {{-482, -656}, {-462, -640}}),
      iconTransformation(extent = {{-110, -65}, {-100, -55}})));
  Interfaces.RealOutput p_battery[n_battery](each unit = "MW") "Set point of each battery"
    annotation(Placement(transformation(extent = {{462, -680}, {482, -664}}),
      iconTransformation(extent = {{100, 45}, {110, 55}})));
  Interfaces.RealOutput q_battery[n_battery](each unit = "Mvar") "Reactive set point of each battery"
    annotation(Placement(transformation(extent = {{462, -696}, {482, -680}}),
      iconTransformation(extent = {{100, 35}, {110, 45}})));
equation
  connect(p_wind_available, wind.p_available)
    annotation(Line(points = {{-472, -432}, {-44, -432}}, color = {0, 0, 127}));
  connect(p_wind_meas, wind.p_meas)
    annotation(Line(points = {{-472, -448}, {-44, -448}}, color = {0, 0, 127}));
  connect(wind.p_set, p_wind)
    annotation(Line(points = {{44, -472}, {472, -472}}, color = {0, 0, 127}));
  connect(wind.q_set, q_wind)
    annotation(Line(points = {{44, -488}, {472, -488}}, color = {0, 0, 127}));
  connect(p_solar_available, solar.p_available)
    annotation(Line(points = {{-472, -532}, {-44, -532}}, color = {0, 0, 127}));
  connect(p_solar_meas, solar.p_meas)
    annotation(Line(points = {{-472, -548}, {-44, -548}}, color = {0, 0, 127}));
  connect(solar.p_set, p_solar)
    annotation(Line(points = {{44, -572}, {472, -572}}, color = {0, 0, 127}));
  connect(solar.q_set, q_solar)
    annotation(Line(points = {{44, -588}, {472, -588}}, color = {0, 0, 127}));
  connect(p_battery_available, battery.p_available)
    annotation(Line(points = {{-472, -632}, {-44, -632}}, color = {0, 0, 127}));
  connect(p_battery_meas, battery.p_meas)
    annotation(Line(points = {{-472, -648}, {-44, -648}}, color = {0, 0, 127}));
  connect(battery.p_set, p_battery)
    annotation(Line(points = {{44, -672}, {472, -672}}, color = {0, 0, 127}));
  connect(battery.q_set, q_battery)
    annotation(Line(points = {{44, -688}, {472, -688}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-462, -720}, {462, 400}})),
    Documentation(info = "<html>
<p><a href=\"modelica://GridLoop.Controllers.HybridPlant.PlantController\">PlantController</a> with an array for each port and parameter of an asset. Any of the numbers may be 0.
The priorities hold between the kinds; within a kind, a <a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.Pool\">Parts.Pool</a> shares in proportion to what each asset can give.
The reserves and baselines that it reports are those of a whole kind.</p>
</html>"));
end MultiAssetController;
