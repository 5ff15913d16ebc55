# A price list for --prices, in dollars. A key that is left out keeps its list price.
source: list prices less a made-up 10% discount on Lambda
date: 2026-12
lambdaGbSecondArm: 0.000012
lambdaMillionRequests: 0.18
