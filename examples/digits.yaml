# 100 handwritten digits that best stand for all 1,797, at most 10 of each.
input:
  path: data/digits.csv
  id: id
objective:
  type: facility-location
  similarity: squared-euclidean
  features:
    [p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, p14, p15,
     p16, p17, p18, p19, p20, p21, p22, p23, p24, p25, p26, p27, p28, p29, p30, p31,
     p32, p33, p34, p35, p36, p37, p38, p39, p40, p41, p42, p43, p44, p45, p46, p47,
     p48, p49, p50, p51, p52, p53, p54, p55, p56, p57, p58, p59, p60, p61, p62, p63]
constraints:
  - { type: cardinality, max: 100 }
  - { type: partition, by: label, max: 10 }
