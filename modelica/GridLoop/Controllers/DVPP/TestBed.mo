within GridLoop.Controllers.DVPP;
block TestBed "DVPP controller for wind, PV and a STATCOM, as it ran on the PLC of the test bed"
  extends Icons.Controller;
  parameter Units.Time T(min = 1e-6) = 0.01 "Sample period" annotation(Dialog(group = "Sampling"));
  parameter Units.Frequency f0 = 50 "Nominal frequency" annotation(Dialog(group = "Desired response"));
  parameter Units.PowerPerFrequency_kW D = 6.5 "Droop gain; its unit is not published (assumed)"
    annotation(Dialog(group = "Desired response"));
  parameter Units.Time tau(min = 0) = 0.25 "Time constant of the desired response"
    annotation(Dialog(group = "Desired response"));
  parameter Boolean dynamic = true "Dynamic participation factors; otherwise static ones"
    annotation(Dialog(group = "Participation factors"));
  parameter Units.Time tau_w(min = 0) = 3.5 "Roll-off time constant of wind"
    annotation(Dialog(group = "Participation factors"));
  parameter Units.Time tau_p(min = 0) = 0.5 "Roll-off time constant of PV"
    annotation(Dialog(group = "Participation factors"));
  parameter Units.Time tau_s(min = 0) = 0.05 "Roll-off time constant of the STATCOM"
    annotation(Dialog(group = "Participation factors"));
  parameter Units.PerUnit mu_w(min = 0) = 0.4 "Nominal share of wind" annotation(Dialog(group = "Shares"));
  parameter Units.PerUnit mu_p(min = 0) = 0.6 "Nominal share of PV; what the two leave of 1 falls on the STATCOM"
    annotation(Dialog(group = "Shares"));
  parameter Boolean adaptive = true "Adapt the shares to the available power" annotation(Dialog(group = "Shares"));
  parameter Units.Power_kW p_wind_nominal(min = 1e-9) = 3 "Available wind power at which mu_w holds (assumed)"
    annotation(Dialog(group = "Shares"));
  parameter Units.Power_kW p_pv_nominal(min = 1e-9) = 4.5 "Available PV power at which mu_p holds (assumed)"
    annotation(Dialog(group = "Shares"));
  parameter Units.PerUnit loading(min = 0, max = 1) = 2/3 "Baseline over available power (assumed)"
    annotation(Dialog(group = "Shares"));
  parameter Units.PerUnit kp_w = 0.5 "Proportional gain of wind (assumed)" annotation(Dialog(group = "Wind control"));
  parameter Units.Rate ki_w = 15 "Integral gain of wind (assumed)" annotation(Dialog(group = "Wind control"));
  parameter Units.Time kd_w = 0.002 "Derivative gain of wind (assumed)" annotation(Dialog(group = "Wind control"));
  parameter Units.PowerRate_kW rate_w(min = 0) = 0.5 "Fastest change of the wind set point (assumed)"
    annotation(Dialog(group = "Wind control"));
  parameter Units.PerUnit kp_p = 0.3 "Proportional gain of PV (assumed)" annotation(Dialog(group = "PV control"));
  parameter Units.Rate ki_p = 12 "Integral gain of PV (assumed)" annotation(Dialog(group = "PV control"));
  parameter Units.Time kd_p = 0.002 "Derivative gain of PV (assumed)" annotation(Dialog(group = "PV control"));
  Interfaces.RealInput f(unit = "Hz", start = f0) "Measured frequency"
    annotation(Placement(transformation(extent = {{-200, 90}, {-180, 110}}),
      iconTransformation(extent = {{-140, 60}, {-100, 100}})));
  Interfaces.RealInput p_wind_available(unit = "kW", start = 3) "Available wind power"
    annotation(Placement(transformation(extent = {{-200, 22}, {-180, 42}}),
      iconTransformation(extent = {{-140, 20}, {-100, 60}})));
  Interfaces.RealInput p_wind_meas(unit = "kW", start = 2) "Measured wind power"
    annotation(Placement(transformation(extent = {{-200, -42}, {-180, -22}}),
      iconTransformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput p_pv_available(unit = "kW", start = 4.5) "Available PV power"
    annotation(Placement(transformation(extent = {{-200, -80}, {-180, -60}}),
      iconTransformation(extent = {{-140, -60}, {-100, -20}})));
  Interfaces.RealInput p_pv_meas(unit = "kW", start = 3) "Measured PV power"
    annotation(Placement(transformation(extent = {{-200, -110}, {-180, -90}}),
      iconTransformation(extent = {{-140, -100}, {-100, -60}})));
  Interfaces.RealOutput p_wind(unit = "kW") "Set point of wind"
    annotation(Placement(transformation(extent = {{180, -30}, {200, -10}}),
      iconTransformation(extent = {{100, 60}, {120, 80}})));
  Interfaces.RealOutput p_pv(unit = "kW") "Set point of PV"
    annotation(Placement(transformation(extent = {{180, -98}, {200, -78}}),
      iconTransformation(extent = {{100, 40}, {120, 60}})));
  Interfaces.RealOutput p_statcom(unit = "kW") "Set point of the STATCOM, which is its desired response"
    annotation(Placement(transformation(extent = {{180, 38}, {200, 58}}),
      iconTransformation(extent = {{100, 20}, {120, 40}})));
  Interfaces.RealOutput dp_desired(unit = "kW") "Change of power wanted of the whole plant"
    annotation(Placement(transformation(extent = {{180, 118}, {200, 138}}),
      iconTransformation(extent = {{100, 0}, {120, 20}})));
  Interfaces.RealOutput dp_wind_desired(unit = "kW") "Change wanted of wind"
    annotation(Placement(transformation(extent = {{180, 90}, {200, 110}}),
      iconTransformation(extent = {{100, -20}, {120, 0}})));
  Interfaces.RealOutput dp_pv_desired(unit = "kW") "Change wanted of PV"
    annotation(Placement(transformation(extent = {{180, 64}, {200, 84}}),
      iconTransformation(extent = {{100, -40}, {120, -20}})));
  Interfaces.RealOutput mu_wind(unit = "1") "Present share of wind"
    annotation(Placement(transformation(extent = {{180, 10}, {200, 30}}),
      iconTransformation(extent = {{100, -60}, {120, -40}})));
  Interfaces.RealOutput mu_pv(unit = "1") "Present share of PV"
    annotation(Placement(transformation(extent = {{180, -134}, {200, -114}}),
      iconTransformation(extent = {{100, -80}, {120, -60}})));
  Parts.DesiredResponse response(T = T, f0 = f0, D = D, tau = tau) "Desired response"
    annotation(Placement(transformation(extent = {{-140, 80}, {-100, 120}})));
  Parts.Shares shares(
    T = T, mu_w = mu_w, mu_p = mu_p, p_wind_nominal = p_wind_nominal, p_pv_nominal = p_pv_nominal,
    adaptive = adaptive) "Adaptive shares"
    annotation(Placement(transformation(extent = {{-140, 0}, {-100, 40}})));
  Parts.ParticipationFactors factors(T = T, tau_w = tau_w, tau_p = tau_p, tau_s = tau_s, dynamic = dynamic)
    "Participation factors"
    annotation(Placement(transformation(extent = {{-40, 40}, {0, 80}})));
  Parts.Matching wind(T = T, loading = loading, kp = kp_w, ki = ki_w, kd = kd_w, rate = rate_w)
    "Matching control of wind"
    annotation(Placement(transformation(extent = {{80, -40}, {120, 0}})));
  Parts.Matching pv(T = T, loading = loading, kp = kp_p, ki = ki_p, kd = kd_p) "Matching control of PV"
    annotation(Placement(transformation(extent = {{80, -108}, {120, -68}})));
equation
  connect(f, response.f)
    annotation(Line(points = {{-190, 100}, {-144, 100}}, color = {0, 0, 127}));
  connect(p_wind_available, shares.p_wind_available)
    annotation(Line(points = {{-190, 32}, {-144, 32}}, color = {0, 0, 127}));
  connect(p_wind_available, wind.p_available)
    annotation(Line(points = {{-190, 32}, {-150, 32}, {-150, -20}, {76, -20}}, color = {0, 0, 127}));
  connect(p_pv_available, shares.p_pv_available)
    annotation(Line(points = {{-190, -70}, {-148, -70}, {-148, 8}, {-144, 8}}, color = {0, 0, 127}));
  connect(p_pv_available, pv.p_available)
    annotation(Line(points = {{-190, -70}, {-148, -70}, {-148, -88}, {76, -88}}, color = {0, 0, 127}));
  connect(p_wind_meas, wind.p_meas)
    annotation(Line(points = {{-190, -32}, {76, -32}}, color = {0, 0, 127}));
  connect(p_pv_meas, pv.p_meas)
    annotation(Line(points = {{-190, -100}, {76, -100}}, color = {0, 0, 127}));
  connect(response.dp, factors.dp)
    annotation(Line(points = {{-98, 100}, {-48, 100}, {-48, 72}, {-44, 72}}, color = {0, 0, 127}));
  connect(response.dp, dp_desired)
    annotation(Line(points = {{-98, 100}, {-48, 100}, {-48, 128}, {190, 128}}, color = {0, 0, 127}));
  connect(shares.mu_wind, factors.mu_wind)
    annotation(Line(points = {{-98, 32}, {-92, 32}, {-92, 60}, {-44, 60}}, color = {0, 0, 127}));
  connect(shares.mu_wind, mu_wind)
    annotation(Line(points = {{-98, 32}, {186, 32}, {186, 20}, {190, 20}}, color = {0, 0, 127}));
  connect(shares.mu_pv, factors.mu_pv)
    annotation(Line(points = {{-98, 8}, {-48, 8}, {-48, 48}, {-44, 48}}, color = {0, 0, 127}));
  connect(shares.mu_pv, mu_pv)
    annotation(Line(points = {{-98, 8}, {-48, 8}, {-48, -124}, {190, -124}}, color = {0, 0, 127}));
  connect(factors.dp_wind, wind.dp_desired)
    annotation(Line(points = {{2, 72}, {72, 72}, {72, -8}, {76, -8}}, color = {0, 0, 127}));
  connect(factors.dp_wind, dp_wind_desired)
    annotation(Line(points = {{2, 72}, {72, 72}, {72, 100}, {190, 100}}, color = {0, 0, 127}));
  connect(factors.dp_pv, pv.dp_desired)
    annotation(Line(points = {{2, 60}, {70, 60}, {70, -76}, {76, -76}}, color = {0, 0, 127}));
  connect(factors.dp_pv, dp_pv_desired)
    annotation(Line(points = {{2, 60}, {186, 60}, {186, 74}, {190, 74}}, color = {0, 0, 127}));
  connect(factors.dp_statcom, p_statcom)
    annotation(Line(points = {{2, 48}, {190, 48}}, color = {0, 0, 127}));
  connect(wind.p_set, p_wind)
    annotation(Line(points = {{122, -20}, {190, -20}}, color = {0, 0, 127}));
  connect(pv.p_set, p_pv)
    annotation(Line(points = {{122, -88}, {190, -88}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-180, -140}, {180, 140}})),
    Documentation(info = "<html>
<p>Every 10 ms the controller filters the frequency deviation into the
<a href=\"modelica://GridLoop.Controllers.DVPP.Parts.DesiredResponse\">desired response</a></p>
<pre>dp_desired = -D/(tau s + 1) (f - f0)</pre>
<p>and splits it by <a href=\"modelica://GridLoop.Controllers.DVPP.Parts.ParticipationFactors\">participation factors</a>, whose
<a href=\"modelica://GridLoop.Controllers.DVPP.Parts.Shares\">shares</a> follow the available power:</p>
<pre>
m_w = mu_w/(tau_w s + 1)    m_p = mu_p/(tau_p s + 1)    m_s = 1/(tau_s s + 1) - m_w - m_p
</pre>
<p>All filters are discretised by forward Euler. Wind and PV each have a
<a href=\"modelica://GridLoop.Controllers.DVPP.Parts.Matching\">matching controller</a>; the STATCOM needs none.
<code>p_wind</code> and <code>p_pv</code> are whole set points, baseline included. Connect the measured powers:
without them the matching loops are open and those two set points run to a limit. The <code>dp_*_desired</code> outputs need only <code>f</code>.</p>
<p>The paper gives D = 6.5 without a unit. In kW/Hz, the STATCOM's swing for 200 mHz fits inside its 1 kW.</p>
<p>Source: eq. 20 to 25 of Andrejewski et al., cited in <a href=\"modelica://GridLoop.Controllers.DVPP\">Controllers.DVPP</a>.</p>
</html>"));
end TestBed;
