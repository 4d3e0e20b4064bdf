within GridLoop.Grids.Machines;
block SteamGovernor "Governor with a droop, and a steam turbine with one reheater"
  extends Parts.Governor;
  extends Icons.Controller;
  parameter Units.Time Tch(min = 1e-6) = 0.5 "Time constant of the steam chest" annotation(Dialog(group = "Turbine"));
  parameter Units.Time Trh(min = 1e-6) = 7 "Time constant of the reheater" annotation(Dialog(group = "Turbine"));
  parameter Units.PerUnit F(min = 0, max = 1) = 0.3 "Part of the power that the high-pressure turbine gives"
    annotation(Dialog(group = "Turbine"));
protected
  Units.PerUnit chest(start = 0, fixed = true) "Change of the flow from the steam chest";
  Units.PerUnit reheater(start = 0, fixed = true) "Change of the flow from the reheater";
equation
  order = demand;
  Tch*der(chest) = opening - chest;
  Trh*der(reheater) = chest - reheater;
  p_m = p_m0 + F*chest + (1 - F)*reheater;
  annotation(Documentation(info = "<html>
<p><code>p_m = p_m0 - 1/R 1/(1 + Tg s) 1/(1 + Tch s) (1 + F Trh s)/(1 + Trh s) dw</code>, with the valve between
<code>p_min</code> and <code>p_max</code>.</p>
</html>"));
end SteamGovernor;
