within GridLoop.Grids.Nordic.Parts;
model HydroArea "Area with hydro power, whose gate a controller moves"
  extends Area(S = P/0.8, P = 9000, H = 3, generator(
    p_m = turbine.p + dp_ideal/S,
    machine(Xd = 1.1, Xq = 0.7, Xd1 = 0.25, Xq1 = 0.7, Td1 = 5, Tq2 = 0.1)));
  parameter Units.Time Tw(min = 1e-3) = 1.4 "Water time constant at full gate" annotation(Dialog(group = "Turbine"));
  Interfaces.RealInput dp_set(unit = "MW", start = 0) "Order to the gate, as the change of power that it leads to"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput dp_ideal(unit = "MW", start = 0) "Power put on the shaft at once, as no turbine can"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput dp(unit = "MW") "Change of the mechanical power"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Machines.GateServo servo(dg = dp_set/S) "Gate servo"
    annotation(Placement(transformation(extent = {{-82, 38}, {-58, 62}})));
  Plants.Hydro.Turbine turbine(S = S, Tw = Tw) "Turbine and waterway"
    annotation(Placement(transformation(extent = {{-42, 38}, {-18, 62}})));
equation
  dp = generator.dp_m;
  connect(generator.p_m0, servo.g0)
    annotation(Line(points = {{25.4, 12.6}, {31.4, 12.6}, {31.4, -20}, {-92.4, -20}, {-92.4, 42.8}, {-84.4, 42.8}}, color = {0, 0, 127}));
  connect(servo.gate, turbine.gate)
    annotation(Line(points = {{-56.8, 50}, {-44.4, 50}}, color = {0, 0, 127}));
  annotation(
    Icon(graphics = {Text(extent = {{-90, -75}, {90, -98}}, textString = "hydro")}),
    Documentation(info = "<html>
<p>The waterway is nonlinear. For small orders, <code>dp = 1/(1 + 0.2 s) (1 - 0.8 Tw s)/(1 + 0.4 Tw s) dp_set + dp_ideal</code>.</p>
</html>"));
end HydroArea;
