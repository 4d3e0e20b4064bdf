within GridLoop.Plants.Sources;
block Wind "Curtailed wind farm on a power curve"
  extends Parts.Renewable(p_rated = 37, T_p = 1.5);
  extends Icons.Wind;
  parameter Units.Velocity cut_in(min = 0) = 3 "Wind speed at which it starts (assumed)"
    annotation(Dialog(group = "Power curve"));
  parameter Units.Velocity rated_speed(min = 0) = 11.4 "Wind speed from which it gives its rating (assumed)"
    annotation(Dialog(group = "Power curve"));
  parameter Units.Velocity cut_out(min = 0) = 25 "Wind speed at which it has shut down (assumed)"
    annotation(Dialog(group = "Power curve"));
  parameter Units.PerUnit shear(min = 0) = 1 "Wind speed at the hub, over the measured one"
    annotation(Dialog(group = "Power curve"));
  Interfaces.RealInput speed(unit = "m/s", start = 12) "Measured wind speed"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
protected
  Units.Velocity hub = shear*speed "Wind speed at the hub";
equation
  assert(cut_in < rated_speed and rated_speed < cut_out, "The wind speeds must rise in the order cut_in, rated_speed, cut_out.");
  offered = min((hub^3 - cut_in^3)/(rated_speed^3 - cut_in^3), (cut_out - hub)/(0.1*(cut_out - rated_speed)));
  annotation(Documentation(info = "<html>
<p>A <a href=\"modelica://GridLoop.Plants.Sources.Parts.Renewable\">Renewable</a> with</p>
<pre>p_available = p_rated ((shear speed)&sup3; - cut_in&sup3;)/(rated_speed&sup3; - cut_in&sup3;)</pre>
<p>between 0 and <code>p_rated</code>. The turbines of a farm do not stop at once, so the power fades over the last tenth of the way from
<code>rated_speed</code> to <code>cut_out</code>.</p>
</html>"));
end Wind;
