within GridLoop.Plants.Sources;
block WindRotor "Uncurtailed wind farm that lends the energy of its rotors"
  extends Icons.Wind;
  parameter Units.Power_MW p_rated(min = 0) = 500 "Rating" annotation(Dialog(group = "Operating point"));
  parameter Units.Velocity speed(min = 1e-3) = 10 "Wind speed, below the rated one"
    annotation(Dialog(group = "Operating point"));
  parameter Units.Velocity rated_speed(min = 1e-3) = 11.28 "Wind speed at which the cubic law reaches the rating"
    annotation(Dialog(group = "Operating point"));
  parameter Units.Rate z(min = 0) = 0.005983*speed "Zero in the right half-plane" annotation(Dialog(group = "Rotor"));
  parameter Units.Time M(min = 1e-6) = 155/speed "Twice the kinetic energy over the power in this wind (assumed)"
    annotation(Dialog(group = "Rotor"));
  parameter Units.PerUnit w_min(min = 0, max = 1) = 0.8 "Lowest rotor speed, over the optimal one"
    annotation(Dialog(group = "Speed limit"));
  parameter Units.PerUnit w_fade(min = 1e-6) = 0.02 "Speed above w_min over which the extra power fades (assumed)"
    annotation(Dialog(group = "Speed limit"));
  final parameter Units.Power_MW p_optimal = p_rated*min(speed/rated_speed, 1)^3 "Power at the optimal rotor speed";
  Interfaces.RealInput dp_set(unit = "MW", start = 0) "Extra power asked for"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput p(unit = "MW") "Active power"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput dp(unit = "MW") "Active power less p_optimal"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput w(unit = "1", start = 1, fixed = true) "Rotor speed, over the optimal one"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Power_MW gained = z*M*p_optimal*(w - 1) "Change of the aerodynamic power";
  Units.Power_MW most = p_optimal + gained + (p_rated - p_optimal - gained)*Blocks.clamp((w - w_min)/w_fade, 0, 1) "Highest power";
equation
  p = Blocks.clamp(p_optimal + dp_set + 2*gained, 0, most);
  dp = p - p_optimal;
  M*max(p_optimal, 1e-9)*der(w) = gained - dp;
  annotation(Documentation(info = "<html>
<p>Extra power slows the rotors, which then take less from the wind. A speed control with twice that slope keeps them stable:</p>
<pre>
gained = z M p_optimal (w - 1)
dp = dp_set + 2 gained
M p_optimal dw/dt = gained - dp
</pre>
<p>Hence <code>dp = (s - z)/(s + z) dp_set</code>: the power comes at once, and is paid back. It stays between 0 and the rating, and near
<code>w_min</code> it is cut to what the wind gives. The slope of the aerodynamic power is the one at <code>w_min</code>, the worst case.</p>
<p>Source: the <a href=\"modelica://GridLoop.Grids.Nordic\">Nordic system</a>, whose turbines are the NREL 5 MW reference.</p>
</html>"));
end WindRotor;
