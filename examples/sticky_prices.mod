// A New Keynesian model with consumption habits and costly price changes, in levels.
// It runs in Dynare as it is. To price bonds with it, give the discount factor beta*lam(+1)/lam/pi(+1).
// The data in sticky_prices.csv are 160 quarters simulated from the calibration below, at first order.

var c    (long_name='consumption')
    y    (long_name='output')
    lam  (long_name='marginal utility')
    pi   (long_name='gross inflation')
    R    (long_name='gross nominal rate')
    a    (long_name='log technology')
    d    (long_name='log taste for consumption')
    growth inflation rate;

varexo e_a e_d e_r;

parameters beta    (long_name='discount factor')
           sigma   (long_name='curvature of utility')
           h       (long_name='habit')
           phi     (long_name='curvature of the cost of work')
           chi     (long_name='weight on work')
           epsilon (long_name='elasticity of demand')
           kappa   (long_name='cost of changing prices')
           pi_bar  (long_name='inflation target')
           rho_r   (long_name='rate smoothing')
           phi_pi  (long_name='response to inflation')
           rho_a   (long_name='persistence of technology')
           rho_d   (long_name='persistence of taste');

beta = 0.995;  sigma = 2;     h = 0.7;       phi = 1;
epsilon = 6;   kappa = 60;    pi_bar = 1.02^(1/4);
rho_r = 0.7;   phi_pi = 1.7;  rho_a = 0.95;  rho_d = 0.8;

model;
    # hours = y/exp(a);
    # wage = exp(d)*chi*hours^phi/lam;
    # gap = pi/pi_bar;
    # next_gap = pi(+1)/pi_bar;

    [name='marginal utility']
    lam = exp(d)*(c - h*c(-1))^(-sigma);
    [name='Euler equation']
    1/R = beta*lam(+1)/lam/pi(+1);
    [name='Phillips curve']
    kappa*(gap - 1)*gap = 1 - epsilon + epsilon*wage/exp(a) + beta*lam(+1)/lam*kappa*(next_gap - 1)*next_gap*y(+1)/y;
    [name='goods market']
    c = y*(1 - kappa/2*(gap - 1)^2);
    [name='Taylor rule']
    log(R) = rho_r*log(R(-1)) + (1 - rho_r)*(log(pi_bar/beta) + phi_pi*log(gap)) + e_r;

    a = rho_a*a(-1) + e_a;
    d = rho_d*d(-1) + e_d;

    // What the data measure: percent a quarter, and percent a year.
    growth = 100*log(c/c(-1));
    inflation = 400*log(pi);
    rate = 400*log(R);
end;

steady_state_model;
    a = 0;  d = 0;  y = 1;  c = 1;
    lam = (1 - h)^(-sigma);
    chi = (epsilon - 1)/epsilon*lam;  // so that hours are 1 at every draw
    pi = pi_bar;
    R = pi_bar/beta;
    growth = 0;  inflation = 400*log(pi);  rate = 400*log(R);
end;

shocks;
    var e_a; stderr 0.01;
    var e_d; stderr 0.02;
    var e_r; stderr 0.002;
end;

estimated_params;
    h,          beta_pdf,      0.6,   0.15;
    kappa,      gamma_pdf,     50,    20;
    rho_r,      beta_pdf,      0.7,   0.1;
    phi_pi,     1.5, 1, 4,     normal_pdf, 1.5, 0.25;
    rho_a,      beta_pdf,      0.85,  0.08;
    rho_d,      beta_pdf,      0.7,   0.15;
    stderr e_a, inv_gamma_pdf, 0.01,  inf;
    stderr e_d, inv_gamma_pdf, 0.01,  inf;
    stderr e_r, inv_gamma_pdf, 0.002, inf;
end;

varobs growth inflation rate;

estimation(datafile='sticky_prices.csv', mh_replic=20000, mh_jscale=0.7);
