within GridLoop.Grids.NineBus.Parts;
partial model Plant "Wind, PV and a grid-forming battery in place of the machine at bus 3"
  extends TwoMachines;
  parameter Units.PerUnit V = 1 "Initial voltage of bus 3";
  Interfaces.RealInput speed(unit = "m/s", start = 12) "Wind speed at the hub"
    annotation(Placement(transformation(extent = {{-240, 10}, {-220, 30}}), iconTransformation(extent = {{-120, 80}, {-100, 100}})));
  Interfaces.RealInput irradiance(unit = "W/m2", start = 1000) "Irradiance"
    annotation(Placement(transformation(extent = {{-240, -20}, {-220, 0}}), iconTransformation(extent = {{-120, 50}, {-100, 70}})));
  Interfaces.RealInput dq_set[3](each unit = "Mvar", each start = 0) "Reactive set points of wind, PV and the battery, less the initial ones"
    annotation(Placement(transformation(extent = {{-240, -50}, {-220, -30}}), iconTransformation(extent = {{-120, 20}, {-100, 40}})));
  Interfaces.RealInput battery_f_set(unit = "Hz", start = system.f_start) "Frequency that the battery is to impose"
    annotation(Placement(transformation(extent = {{-240, -80}, {-220, -60}}), iconTransformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealOutput f(unit = "Hz") "Frequency measured at bus 3"
    annotation(Placement(transformation(extent = {{380, 130}, {400, 150}}), iconTransformation(extent = {{100, 80}, {120, 100}})));
  Interfaces.RealOutput v(unit = "1") "Voltage of bus 3"
    annotation(Placement(transformation(extent = {{380, 100}, {400, 120}}), iconTransformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput p[3](each unit = "MW") "Active powers of wind, PV and the battery"
    annotation(Placement(transformation(extent = {{380, 70}, {400, 90}}), iconTransformation(extent = {{100, 20}, {120, 40}})));
  Interfaces.RealOutput dp[3](each unit = "MW") "The same, less what they would give without a service"
    annotation(Placement(transformation(extent = {{380, 40}, {400, 60}}), iconTransformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput dq[3](each unit = "Mvar") "Their reactive powers, less the initial ones"
    annotation(Placement(transformation(extent = {{380, 10}, {400, 30}}), iconTransformation(extent = {{100, -40}, {120, -20}})));
  Interfaces.RealOutput p_base[2](each unit = "MW") "What wind and PV would give without a service"
    annotation(Placement(transformation(extent = {{380, -20}, {400, 0}}), iconTransformation(extent = {{100, -70}, {120, -50}})));
  Interfaces.RealOutput p_available[2](each unit = "MW") "Most that wind and sun allow"
    annotation(Placement(transformation(extent = {{380, -50}, {400, -30}}), iconTransformation(extent = {{100, -100}, {120, -80}})));
  Interfaces.RealOutput dp_total(unit = "MW") "Active power into the grid, less the initial one and what the weather has changed"
    annotation(Placement(transformation(extent = {{380, -80}, {400, -60}}), iconTransformation(extent = {{100, -130}, {120, -110}})));
  Interfaces.RealOutput dq_total(unit = "Mvar") "Reactive power into the grid, less the initial one"
    annotation(Placement(transformation(extent = {{380, -110}, {400, -90}}), iconTransformation(extent = {{100, -160}, {120, -140}})));
  Plants.Sources.Wind wind(p_rated = 37, T_p = 1.5, loading = 0.6*46.8/37, speed = speed) "Wind farm"
    annotation(Placement(transformation(extent = {{230, 0}, {250, 20}})));
  Plants.Sources.PV pv(p_rated = 28, T_p = 0.6, loading = 0.4*46.8/28, irradiance = irradiance) "PV plant"
    annotation(Placement(transformation(extent = {{230, -40}, {250, -20}})));
  Plants.Sources.Battery battery(p_rated = 80, T_p = 0.2, E = 5, p_set = p[3]) "Battery"
    annotation(Placement(transformation(extent = {{230, -80}, {250, -60}})));
  Converters.GridForming battery_converter(S = 80, p_min = -battery.p_rated, p_max = battery.p_available,
    f_set = battery_f_set, q_set = q0[3] + dq_set[3]) "Converter of the battery"
    annotation(Placement(transformation(extent = {{280, -80}, {300, -60}})));
protected
  parameter Units.Power_MW p0[2](each fixed = false, start = {28, 19}) "Initial powers of wind and PV";
  parameter Units.ReactivePower_Mvar Q(fixed = false, start = 0) "Reactive power that holds V";
  parameter Units.Power_MW p_start(fixed = false) "Initial active power into the grid";
  parameter Units.ReactivePower_Mvar q_start(fixed = false) "Initial reactive power into the grid";
  Units.ReactivePower_Mvar q0[3] = Q*{60, 45, 80}/185 "Parts of Q, by reactive capacity";
  Units.ReactivePower_Mvar q[3] "Reactive powers of the devices";
  Units.Power_MW p_grid "Active power into the grid";
  Units.ReactivePower_Mvar q_grid "Reactive power into the grid";
initial equation
  v = V;
  p0 = p_base;
  p_start = p_grid;
  q_start = q_grid;
equation
  f = meter3.f;
  v = meter3.v;
  p[3] = battery_converter.p;
  q[3] = battery_converter.q;
  p_base = {wind.p_base, pv.p_base};
  p_available = {wind.p_available, pv.p_available};
  dp = p - {wind.p_base, pv.p_base, 0};
  dq = q - q0;
  dp_total = p_grid - p_start - sum(p_base - p0);
  dq_total = q_grid - q_start;
  annotation(Documentation(info = "<html>
<p>The devices, their ratings and their loading are those of <a href=\"modelica://GridLoop.Grids.NineBus.Replacement\">Replacement</a>. A model that extends this one
adds the converters of wind and PV, with the first two of <code>p</code> and <code>q</code>, connects all three, and says what <code>p_grid</code> and <code>q_grid</code> are.</p>
<p>A forming converter gives what the network draws, within what the weather allows. Its source follows with its lag, and the rotor or the DC link
that must bridge that lag is not modelled.</p>
</html>"));
end Plant;
