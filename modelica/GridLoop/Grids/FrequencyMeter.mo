within GridLoop.Grids;
block FrequencyMeter "Frequency meter with an update rate and a resolution"
  extends Icons.Meter;
  parameter Units.Time T(min = 1e-6) = 1/150 "Update period, 6.67 ms";
  parameter Units.Frequency resolution(min = 1e-9) = 0.001 "Smallest step of the reading";
  Interfaces.RealInput f(unit = "Hz", start = 50) "Grid frequency"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput f_meas(unit = "Hz", start = 50) "Reading"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
initial equation
  f_meas = resolution*floor(f/resolution + 0.5);
equation
  when sample(0, T) then
    f_meas = resolution*floor(f/resolution + 0.5);
  end when;
  annotation(
    Documentation(info = "<html>
<p>At the start and every <code>T</code> seconds, <code>f_meas = resolution round(f/resolution)</code>.</p>
<p>Source: Table 3 of Andrejewski et al., cited in <a href=\"modelica://GridLoop.Controllers.DVPP\">Controllers.DVPP</a>.</p>
</html>"));
end FrequencyMeter;
