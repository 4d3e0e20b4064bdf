block Faulty "A PI controller for half of 10/((1 + 0.5 s)(1 + 0.3 s)), with faults that can be switched on"
  parameter Real kick = 0, windup = 0, no_rate = 0, no_range = 0, deaf = 0, stale = 0, eager = 0;
  input Real f(start = 1), p(start = 0), p_base(start = 0), p_min(start = -9), p_max(start = 9);
  input Real enable_slow(start = 1), enable_other(start = 1);
  output Real p_set(start = 0, fixed = true), dp_desired(start = 0, fixed = true);
protected
  constant Real T = 0.01;
  Real asked(start = 0, fixed = true), base(start = 0, fixed = true), integral(start = 0, fixed = true);
  Real dispatch, share, e, wanted, ramped;
equation
  when sample(0, T) then
    share = enable_slow*(if enable_other > 0.5 or deaf > 0.5 then 0.5 else 1);
    asked = pre(asked) + T*(-10*(f - 1) - pre(asked))/0.5;
    dp_desired = pre(dp_desired) + T*(share*asked - pre(dp_desired))/0.3;
    dispatch = (1 - stale)*p_base;
    base = pre(base) + T*(dispatch - pre(base))/0.1;
    e = dp_desired + base - p;
    wanted = dispatch + dp_desired + 0.5*e + 2*pre(integral) + 3*kick*(dispatch - base)
      + 3*eager*(1 - enable_other);
    ramped = if no_rate > 0.5 then wanted else min(max(wanted, pre(p_set) - 10*T), pre(p_set) + 10*T);
    p_set = if no_range > 0.5 then ramped else min(max(ramped, p_min), p_max);
    integral = pre(integral) + (if windup < 0.5 and (wanted - p_set)*e > 0 then 0 else T*e);
  end when;
end Faulty;
