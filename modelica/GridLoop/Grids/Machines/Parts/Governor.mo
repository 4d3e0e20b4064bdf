within GridLoop.Grids.Machines.Parts;
partial block Governor "Droop, servo and limits of a governor"
  extends Icons.Block;
  parameter Units.PerUnit R(min = 1e-6) = 0.03 "Permanent droop" annotation(Dialog(group = "Governor"));
  parameter Units.Time Tg(min = 1e-6) = 0.2 "Lag of the servo" annotation(Dialog(group = "Governor"));
  parameter Units.PerUnit p_min = 0 "Steady power at the least opening (assumed)" annotation(Dialog(group = "Limits"));
  parameter Units.PerUnit p_max = 1 "Steady power at the largest opening (assumed)"
    annotation(Dialog(group = "Limits"));
  Interfaces.RealInput dw(unit = "1", start = 0) "Deviation of the speed"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p_m0(unit = "1", start = 0.75) "Mechanical power at no deviation"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p_m(unit = "1") "Mechanical power"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  Units.PerUnit demand = -dw/R "Change of power that the droop asks for";
  Units.PerUnit order "Change of the opening that the servo is asked for";
  Units.PerUnit opening(start = 0, fixed = true) "Change of the opening";
equation
  assert(p_min <= p_m0 and p_m0 <= p_max, "The load flow needs a power outside p_min and p_max of the governor.");
  Tg*der(opening) = Blocks.clamp(order, p_min - p_m0, p_max - p_m0) - opening;
  annotation(Documentation(info = "<html>
<p><code>opening = order/(1 + Tg s)</code>, within the limits. A governor adds the equations for <code>order</code> and <code>p_m</code>.</p>
</html>"));
end Governor;
