method: [yn00, gy94, pbl93, t92]
kappa: 2
covariance: true
window: 40
