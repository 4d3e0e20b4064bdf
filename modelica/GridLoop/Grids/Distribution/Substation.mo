within GridLoop.Grids.Distribution;
model Substation "MV/LV transformer with its lumped residential, commercial and flexible load"
  extends Icons.Load;
  parameter Units.ApparentPower_kVA rating(min = 1) = 630 "Rating of the transformer"
    annotation(Dialog(group = "Transformer"));
  parameter Units.PerUnit R(min = 0) = 0.01 "Short-circuit resistance (assumed)"
    annotation(Dialog(group = "Transformer"));
  parameter Units.PerUnit X = 0.04 "Short-circuit reactance (assumed)" annotation(Dialog(group = "Transformer"));
  parameter Units.ApparentPower_kVA S_residential = 0 "Residential load where its profile is 1"
    annotation(Dialog(group = "Residential load"));
  parameter Units.ApparentPower_kVA S_commercial = 0 "Commercial load where its profile is 1"
    annotation(Dialog(group = "Commercial load"));
  parameter Units.PerUnit pf_residential(min = 0, max = 1) = 0.97 "Power factor of the residential load, lagging"
    annotation(Dialog(group = "Residential load"));
  parameter Units.PerUnit pf_commercial(min = 0, max = 1) = 0.85 "Power factor of the commercial load, lagging"
    annotation(Dialog(group = "Commercial load"));
  input Units.PerUnit residential = 1 "Residential profile" annotation(Dialog(group = "Residential load"));
  input Units.PerUnit commercial = 1 "Commercial profile" annotation(Dialog(group = "Commercial load"));
  input Units.Power_kW p_flexible = 0 "Flexible load" annotation(Dialog(group = "Flexible load"));
  outer Phasor.System system "Bases and reference frame"
    annotation(Placement(visible = false));
  Phasor.Terminal terminal "Connection to the medium-voltage bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Phasor.Transformer transformer(S = rating/1000, R = R, X = X) "MV/LV transformer"
    annotation(Placement(transformation(origin = {40, 0}, extent = {{-20, -20}, {20, 20}}, rotation = 180)));
  Phasor.PowerLoad load(
    dp = (residential*S_residential*pf_residential + commercial*S_commercial*pf_commercial + p_flexible)/1000,
    dq = (residential*S_residential*sqrt(1 - pf_residential^2) + commercial*S_commercial*sqrt(1 - pf_commercial^2))/1000)
    "All load of the low-voltage network"
    annotation(Placement(transformation(extent = {{-60, -20}, {-20, 20}})));
  Units.PerUnit loading "Active power into the transformer, over its rating";
  Units.PerUnit apparent_loading "Apparent power into the transformer, over its rating";
equation
  loading = 1000*system.S_base*(terminal.vr*terminal.ir + terminal.vi*terminal.ii)/rating;
  apparent_loading = 1000*system.S_base*sqrt((terminal.vr^2 + terminal.vi^2)*(terminal.ir^2 + terminal.ii^2))/rating;
  connect(terminal, transformer.a)
    annotation(Line(points = {{100, 0}, {60, 0}}));
  connect(transformer.b, load.terminal)
    annotation(Line(points = {{20, 0}, {-20, 0}}));
  annotation(
    Documentation(info = "<html>
<p>The low-voltage network is one bus. Its loads draw constant power, the flexible one at unity power factor:</p>
<pre>P = residential S_residential pf_residential + commercial S_commercial pf_commercial + p_flexible</pre>
<p><code>loading</code> is the active power at the medium-voltage side over <code>rating</code>, as in Sossan and Marinelli, cited in <a href=\"modelica://GridLoop.Controllers.PeakShaving\">Controllers.PeakShaving</a>.
The apparent power, which heats the transformer, is a few percent higher: see <code>apparent_loading</code>. Iron losses are left out.</p>
</html>"));
end Substation;
