within GridLoop.Grids.NineBus;
model HybridWind "At bus 3, PV and the battery form the grid, and wind follows"
  extends Parts.Plant(p_grid = meter3.p, q_grid = meter3.q,
    wind(p_set = wind.p_base + wind_dp_set), pv(p_set = p[2]));
  Interfaces.RealInput wind_dp_set(unit = "MW", start = 0) "Set point of the wind farm, less its p_base"
    annotation(Placement(transformation(extent = {{-240, -110}, {-220, -90}}), iconTransformation(extent = {{-120, -40}, {-100, -20}})));
  Interfaces.RealInput pv_f_set(unit = "Hz", start = system.f_start) "Frequency that the PV plant is to impose"
    annotation(Placement(transformation(extent = {{-240, -140}, {-220, -120}}), iconTransformation(extent = {{-120, -70}, {-100, -50}})));
  Converters.GridFollowing wind_converter(S = 70.5, p_set = wind.p, q_set = q0[1] + dq_set[1]) "Converter of the wind farm"
    annotation(Placement(transformation(extent = {{280, 0}, {300, 20}})));
  Converters.GridForming pv_converter(S = 53, P = p0[2], p_min = 0, p_max = pv.p_available,
    f_set = pv_f_set, q_set = q0[2] + dq_set[2]) "Converter of the PV plant"
    annotation(Placement(transformation(extent = {{280, -40}, {300, -20}})));
equation
  p[1:2] = {wind_converter.p, pv_converter.p};
  q[1:2] = {wind_converter.q, pv_converter.q};
  connect(meter3.a, wind_converter.terminal)
    annotation(Line(points = {{200, 60}, {300, 60}, {300, 10}}));
  connect(meter3.a, pv_converter.terminal)
    annotation(Line(points = {{200, 60}, {300, 60}, {300, -30}}));
  connect(meter3.a, battery_converter.terminal)
    annotation(Line(points = {{200, 60}, {300, 60}, {300, -70}}));
  annotation(Documentation(info = "<html>
<p><a href=\"modelica://GridLoop.Grids.NineBus.Forming\">Forming</a>, but with a following converter for the wind farm.
Its controller is <a href=\"modelica://GridLoop.Controllers.DVPP.HybridWind\">Controllers.DVPP.HybridWind</a>.</p>
</html>"));
end HybridWind;
