within GridLoop.Plants.Buildings;
block Population "Seeded population of buildings with thermostats, in groups that each hear one price"
  extends Icons.Building;
  parameter Integer n(min = 1) = 346 "Buildings in all" annotation(Dialog(group = "Population"));
  parameter Integer n_groups(min = 1) = 7 "Groups, each with a price of its own"
    annotation(Dialog(group = "Population"));
  parameter Units.PerUnit shares[n_groups](each min = 0) = {39, 40, 64, 50, 61, 44, 48}
    "Sizes of the groups: counts that sum to n, or any proportion (fitted)"
    annotation(Evaluate = true, Dialog(group = "Population"));
  parameter Integer seed = 1 "Chooses the buildings and their initial states" annotation(Dialog(group = "Population"));
  parameter Real k(unit = "K", min = 0) = 1
    "Price sensitivity: fall of the set point per unit of relative price (assumed)"
    annotation(Dialog(group = "Price response"));
  parameter Units.Temperature_degC T_comfort = 21 "Set point at a usual price (assumed)"
    annotation(Dialog(group = "Nominal building"));
  parameter Units.TemperatureDifference band(min = 0) = 1 "Width of the thermostats' hysteresis (assumed)"
    annotation(Dialog(group = "Nominal building"));
  parameter Units.Power_kW P_heater(min = 0) = 10 "Heater of the nominal building (assumed)"
    annotation(Dialog(group = "Nominal building"));
  parameter Units.PerUnit size_spread(min = 0, max = 0.9) = 0.3
    "Largest departure from the nominal size (assumed)" annotation(Dialog(group = "Spread"));
  parameter Units.PerUnit loss_spread(min = 0, max = 0.9) = 0.2
    "Largest departure from the nominal heat loss (assumed)" annotation(Dialog(group = "Spread"));
  parameter Units.PerUnit capacity_spread(min = 0, max = 0.9) = 0.2
    "Largest departure from the nominal heat capacity (assumed)" annotation(Dialog(group = "Spread"));
  parameter Units.Time T(min = 1e-6) = 300 "Sample period of the thermostats and of the price"
    annotation(Dialog(group = "Sampling"));
  parameter Integer window(min = 2) = 288 "Samples in the rolling window of the price: 24 h"
    annotation(Dialog(group = "Price response"));
  parameter Units.PerUnit sigma_min(min = 1e-12) = 0.1 "Floor of the price's standard deviation (assumed)"
    annotation(Dialog(group = "Price response"));
  Interfaces.RealInput price[n_groups](each start = 0) "Price that each group hears"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput T_out(unit = "degC", start = 0) "Outdoor temperature"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput irradiance(unit = "W/m2", start = 0) "Global irradiance"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p[n_groups](each unit = "kW") "Heating power drawn by each group"
    annotation(Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Interfaces.RealOutput offset[n_groups](each unit = "K") "Each group's set point less T_comfort"
    annotation(Placement(transformation(extent = {{100, 30}, {120, 50}})));
  Interfaces.RealOutput T_min(unit = "degC") "Lowest indoor temperature"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput T_mean(unit = "degC") "Mean indoor temperature"
    annotation(Placement(transformation(extent = {{100, -50}, {120, -30}})));
  Interfaces.RealOutput shortfall(unit = "K") "Mean over the buildings of how far each is below T_comfort - band/2"
    annotation(Placement(transformation(extent = {{100, -90}, {120, -70}})));
  Units.Temperature_degC T_in[n] "Indoor temperatures, group after group";
  Units.Temperature_degC T_radiator[n] "Temperatures of the radiators";
  discrete Units.PerUnit heating[n] "1 where the heater is on, else 0";
  RelativePrice relative[n_groups](price = price, each T = T, each window = window, each sigma_min = sigma_min)
    "Relative price of each group"
    annotation(Placement(transformation(extent = {{-60, 40}, {-20, 80}})));
protected
  parameter Integer group[n] = Parts.groups(n, shares) "Group of each building" annotation(Evaluate = true);
  parameter Units.PerUnit scale[n] = 1 .+ size_spread*Parts.draw(seed, 1, n) "Factors of size";
  parameter Units.PerUnit loss[n] = 1 .+ loss_spread*Parts.draw(seed, 2, n) "Factors of heat loss";
  parameter Units.PerUnit capacity[n] = 1 .+ capacity_spread*Parts.draw(seed, 3, n) "Factors of heat capacity";
  parameter Units.Time t_start(fixed = false) "Time of the first sample";
  constant Integer lanes = 64 "Subsets of the buildings: many short sums compile faster than a long one";
  Units.Temperature_degC coldest[lanes] "Lowest indoor temperature in each subset";
  Units.TemperatureDifference missing[lanes] "Sum of the shortfalls in each subset";
initial equation
  t_start = time + T/2;
  T_in = T_comfort .+ band/2*Parts.draw(seed, 4, n);
  heating = floor(1 .+ Parts.draw(seed, 5, n));
  T_radiator = T_in + 1.48e-2/1.48e-3*P_heater*heating;
equation
  assert(min(shares) >= 0 and sum(shares) > 0, "shares needs a positive number, and no negative one");
  for g in 1:n_groups loop
    offset[g] = -k*relative[g].y;
  end for;
  capacity .* der(T_in) = 9.15e-6*(T_radiator - T_in) + loss .* (1.81e-5*T_out .- 1.815e-5*T_in)
    .+ 7.38e-4*max(irradiance, 0)/1000;
  der(T_radiator) = 1.48e-3*(T_in - T_radiator) + 1.48e-2*P_heater*heating;
  when sample(t_start, T) then
    heating = Parts.thermostats(pre(heating), T_in, fill(T_comfort, n_groups) + offset, group, band);
  end when;
  p = P_heater*Parts.groupSums(scale .* heating, group, n_groups);
  (coldest, missing) = Parts.comfort(T_in, T_comfort - band/2, lanes);
  T_min = min(coldest);
  T_mean = sum(T_in)/n;
  shortfall = sum(missing)/n;
  annotation(
    Documentation(info = "<html>
<p>Each building has two states, the indoor temperature and that of its radiator. With the heating power <code>P</code> in kW and the
irradiance <code>S</code> in kW/m2, the nominal building is</p>
<pre>
dT_in/dt       = -2.73e-5 T_in + 9.15e-6 T_radiator + 1.81e-5 T_out + 7.38e-4 S
dT_radiator/dt =  1.48e-3 (T_in - T_radiator) + 1.48e-2 P
</pre>
<p>Its time constants are 15.4 h and 11 min, and 1 kW holds it 5.04 K above the outdoor air. The source gives <code>S</code> in W, which would
make the windows a thousand times too large. A negative irradiance, as sensors report at night, counts as 0.</p>
<p>Every <code>T</code> seconds, each thermostat switches its heater on if the room is more than <code>band/2</code> below the set point, and off if
it is that far above. The set point is <code>T_comfort - k y</code>, where <code>y</code> is the group's
<a href=\"modelica://GridLoop.Plants.Buildings.RelativePrice\">relative price</a>.</p>
<p>Three factors around 1 are drawn for each building. Its size scales the heater and all that it heats; the others scale its heat loss and its
heat capacity. It starts anywhere within the band, with its heater on or off. <code>seed</code> can change without compiling again;
<code>n</code>, <code>n_groups</code>, <code>shares</code> and <code>window</code> cannot. For the nominal building alone, set <code>n = 1</code>, <code>n_groups = 1</code>, <code>shares = {1}</code> and the spreads to 0.</p>
<p>Source: Sossan and Marinelli, cited in <a href=\"modelica://GridLoop.Controllers.PeakShaving\">Controllers.PeakShaving</a>, equations 1 to 4.</p>
</html>"));
end Population;
