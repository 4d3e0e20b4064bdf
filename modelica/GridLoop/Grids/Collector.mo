within GridLoop.Grids;
block Collector "Cables and transformer between a hybrid plant's assets and its connection"
  extends Icons.Grid;
  parameter Units.ApparentPower_MVA S(min = 1e-6) = 50 "Rating of the connection";
  parameter Units.PerUnit r(min = 0) = 0.025 "Series resistance (fitted)";
  parameter Units.PerUnit x = 0.06 "Series reactance (assumed)";
  parameter Units.Power_MW p_no_load(min = 0) = 0.1 "No-load loss (assumed)";
  parameter Integer n_further(min = 0) = 0 "Number of assets besides the first of each kind";
  Interfaces.RealInput p_wind(unit = "MW", start = 0) "Active power of wind"
    annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
  Interfaces.RealInput q_wind(unit = "Mvar", start = 0) "Reactive power of wind"
    annotation(Placement(transformation(extent = {{-120, 20}, {-100, 40}})));
  Interfaces.RealInput p_solar(unit = "MW", start = 0) "Active power of solar"
    annotation(Placement(transformation(extent = {{-120, 0}, {-100, 20}})));
  Interfaces.RealInput q_solar(unit = "Mvar", start = 0) "Reactive power of solar"
    annotation(Placement(transformation(extent = {{-120, -20}, {-100, 0}})));
  Interfaces.RealInput p_battery(unit = "MW", start = 0) "Active power of the battery"
    annotation(Placement(transformation(extent = {{-120, -40}, {-100, -20}})));
  Interfaces.RealInput q_battery(unit = "Mvar", start = 0) "Reactive power of the battery"
    annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
  Interfaces.RealInput p_further[n_further](each unit = "MW", each start = 0) "Active power of each further asset"
    annotation(Placement(transformation(extent = {{-120, -80}, {-100, -60}})));
  Interfaces.RealInput q_further[n_further](each unit = "Mvar", each start = 0) "Reactive power of each further asset"
    annotation(Placement(transformation(extent = {{-120, -100}, {-100, -80}})));
  Interfaces.RealOutput p(unit = "MW") "Active power at the connection"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput q(unit = "Mvar") "Reactive power at the connection"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Power_MW p_assets = p_wind + p_solar + p_battery + sum(p_further) "Active power of the assets";
  Units.ReactivePower_Mvar q_assets = q_wind + q_solar + q_battery + sum(q_further) "Reactive power of the assets";
equation
  p = p_assets - p_no_load - r*(p_assets^2 + q_assets^2)/S;
  q = q_assets - x*(p_assets^2 + q_assets^2)/S;
  annotation(
    Documentation(info = "<html>
<p>At nominal voltage, with <code>s</code> the assets' apparent power in per unit of <code>S</code>:</p>
<pre>
p = p_wind + p_solar + p_battery + &sum; p_further - p_no_load - r s&sup2; S
q = q_wind + q_solar + q_battery + &sum; q_further - x s&sup2; S
</pre>
<p>At full load each further MW loses <code>2 r</code>, or 5 %: the margin between the 20 MW sold and the 21 MW reserved in the paper.</p>
<p>Source: section II.B of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end Collector;
