model Heater "Warms towards `power`, and ends the run when it is too hot"
  parameter Real power = 1;
  parameter Real limit = 1e9;
  output Real rise(start = 0, fixed = true);
equation
  der(rise) = power - rise;
  when rise > limit then
    terminate("too hot");
  end when;
end Heater;
