within GridLoop.Grids;
block FrequencyResponse "Frequency response of a transmission system with reheat turbines, by default that of Great Britain"
  extends Icons.Grid;
  parameter Units.Power_MW S(min = 1e-6) = 1000 "Power base (assumed)" annotation(Dialog(group = "Grid"));
  parameter Units.Frequency f0 = 50 "Nominal frequency" annotation(Dialog(group = "Grid"));
  parameter Units.Time H(min = 1e-6) = 2 "Inertia constant" annotation(Dialog(group = "Grid"));
  parameter Units.PerUnit D(min = 0) = 0.06 "Damping" annotation(Dialog(group = "Grid"));
  parameter Units.PerUnit R(min = 1e-6) = 0.05 "Droop" annotation(Dialog(group = "Turbines and governors"));
  parameter Units.PerUnit K_m(min = 0) = 0.95 "Gain of the mechanical power"
    annotation(Dialog(group = "Turbines and governors"));
  parameter Units.PerUnit F_H(min = 0, max = 1) = 0.1 "Share of the high-pressure turbine"
    annotation(Dialog(group = "Turbines and governors"));
  parameter Units.Time T_R(min = 1e-6) = 4 "Reheat time constant" annotation(Dialog(group = "Turbines and governors"));
  Interfaces.RealInput p_loss(unit = "MW", start = 0) "Generation that is lost"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p_reserve(unit = "MW", start = 0) "Power of the reserves"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput f(unit = "Hz", start = f0) "Grid frequency"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput dp_mechanical(unit = "MW") "Change of the turbines' power"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.PerUnit w(start = 0, fixed = true, nominal = 0.01) "Deviation of the frequency";
  Units.PerUnit w_reheat(start = 0, fixed = true, nominal = 0.01) "The deviation behind the reheater's lag";
equation
  2*H*der(w) = (dp_mechanical + p_reserve - p_loss)/S - D*w;
  T_R*der(w_reheat) = w - w_reheat;
  dp_mechanical = -S*K_m/R*(F_H*w + (1 - F_H)*w_reheat);
  f = f0*(1 + w);
  annotation(
    Documentation(info = "<html>
<p>With the deviation <code>w = f/f0 - 1</code>:</p>
<pre>
2 H dw/dt = (dp_mechanical + p_reserve - p_loss)/S - D w
dp_mechanical/S = -(K_m/R) (1 + F_H T_R s)/(1 + T_R s) w
</pre>
<p>The source gives the loss in MW but no power base.</p>
<p>Source: Table A.5 of Syed et al., cited in <a href=\"modelica://GridLoop.Controllers.SPM\">Controllers.SPM</a>.</p>
</html>"));
end FrequencyResponse;
