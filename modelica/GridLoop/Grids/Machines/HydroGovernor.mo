within GridLoop.Grids.Machines;
block HydroGovernor "Governor with a transient droop, and a linear waterway"
  extends Parts.Governor;
  extends Icons.Hydro;
  parameter Units.PerUnit Rt(min = 1e-6) = 0.38 "Transient droop" annotation(Dialog(group = "Governor"));
  parameter Units.Time Tr(min = 1e-6) = 5 "Reset time of the transient droop" annotation(Dialog(group = "Governor"));
  parameter Units.Time Tw(min = 1e-6) = 1 "Water time constant at the operating point"
    annotation(Dialog(group = "Turbine"));
protected
  Units.PerUnit reset(start = 0, fixed = true) "Lagged demand";
  Units.PerUnit water(start = 0, fixed = true) "Change of the flow";
equation
  Rt/R*Tr*der(reset) = demand - reset;
  order = reset + Tr*der(reset);
  Tw/2*der(water) = opening - water;
  p_m = p_m0 + 3*water - 2*opening;
  annotation(Documentation(info = "<html>
<p><code>p_m = p_m0 - 1/R (1 + Tr s)/(1 + Rt/R Tr s) 1/(1 + Tg s) (1 - Tw s)/(1 + Tw s/2) dw</code>, with the gate between
<code>p_min</code> and <code>p_max</code>. The power first moves the wrong way.</p>
<p>For large movements of the gate, drive a <a href=\"modelica://GridLoop.Plants.Hydro.Turbine\">Hydro.Turbine</a> with a
<a href=\"modelica://GridLoop.Grids.Machines.GateServo\">GateServo</a> instead.</p>
</html>"));
end HydroGovernor;
