within GridLoop.Grids.NineBus.Parts;
partial model FormingPlant "The plant with three grid-forming converters, not yet connected"
  extends Plant(wind(p_set = p[1]), pv(p_set = p[2]));
  Interfaces.RealInput wind_f_set(unit = "Hz", start = system.f_start) "Frequency that the wind farm is to impose"
    annotation(Placement(transformation(extent = {{-240, -110}, {-220, -90}}), iconTransformation(extent = {{-120, -40}, {-100, -20}})));
  Interfaces.RealInput pv_f_set(unit = "Hz", start = system.f_start) "Frequency that the PV plant is to impose"
    annotation(Placement(transformation(extent = {{-240, -140}, {-220, -120}}), iconTransformation(extent = {{-120, -70}, {-100, -50}})));
  Converters.GridForming wind_converter(S = 70.5, P = p0[1], p_min = 0, p_max = wind.p_available,
    f_set = wind_f_set, q_set = q0[1] + dq_set[1]) "Converter of the wind farm"
    annotation(Placement(transformation(extent = {{280, 0}, {300, 20}})));
  Converters.GridForming pv_converter(S = 53, P = p0[2], p_min = 0, p_max = pv.p_available,
    f_set = pv_f_set, q_set = q0[2] + dq_set[2]) "Converter of the PV plant"
    annotation(Placement(transformation(extent = {{280, -40}, {300, -20}})));
equation
  p[1] = wind_converter.p;
  p[2] = pv_converter.p;
  q[1] = wind_converter.q;
  q[2] = pv_converter.q;
  annotation(Documentation(info = "<html>
<p>Connect the converters to one bus or to several, and say what <code>p_grid</code> and <code>q_grid</code> are.</p>
</html>"));
end FormingPlant;
