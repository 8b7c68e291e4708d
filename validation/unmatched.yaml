# The cells outside their tolerance whose mismatch was investigated. docs/validation.md tells what
# was found for each name. A pattern is a regular expression for "table scenario quantity column".
- name: li-pathway-weights
  cells:
    - 'ina-(0[56]|1[0-5]) .* t=([3-9]|10)0 (dS|dN|dN/dS|sd\(dS\)) (lwl85|pbl93)'
    - 'ina-06 .* t=20 dN/dS lwl85'
    - 'ina-1[034] .* t=[12]0 dN/dS pbl93'
    - 'ina-13 .* t=20 dS pbl93'

- name: li-program-failures
  cells:
    - 'ina-(0[56]|1[0-5]) .* applicable (lwl85|pbl93)'

- name: ina-program-sites
  cells:
    - 'yang-nielsen-3 .* ina1'
    - 'yang-nielsen-4 t=1 frequencies=equal kappa=20 codons=500 omega=[13] omega ina1'

- name: tolerance-below-noise
  only_within_sampling_error: true
  cells:
    - 'ina-16 .* (dS|dN|dN/dS) pbl93'
    - 'ota-nei-3 .* observed'

- name: acceptance-floor
  cells:
    - 'ina-03 mutation=influenza selection=moderate ts/tv synonymous expected'
    - 'ina-11 .* t=(70|100) dN expected'

- name: repeated-rows
  cells:
    - 'ina-18 .* selection=strong t=50 .*'

- name: outlying-replicates
  cells:
    - 'ina-16 .* t=100 sd\(dN\) ina1'
    - 'ina-17 .* t=70 sd\(dS\) ina1/given'

- name: ina-scatter
  cells:
    - 'ina-15 .* t=20 dS ina1(/common)?'
    - 'ina-15 .* t=60 dS ina2'

- name: ina-kimura-dn
  cells:
    - 'ina-08 .* selection=moderate t=100 dN ina[12]'

- name: ota-nei-observed
  cells:
    - 'ota-nei-3 selection=0.2 tree=2 pN\((13,24|mean)\) observed'
    - 'ota-nei-3 selection=0.2 tree=3 pN\((12,13|mean)\) observed'

- name: tamura-sd
  cells:
    - 'tamura-5 .* d=0.5 sites=1000 sd\(d\) tn84'
