"""Figures that the NESTA and PARNES papers print. Those of several runs are their mean."""

from ._runner import lines

NESTA_5_1 = lines("""
    nesta, no continuation: 446 880 1701 4528 14647
    nesta: 479 551 605 658 685
    gpsr, no continuation: 56 733 5320 DNC DNC
    gpsr: 305 251 497 1816 9101
    sparsa: 345 455 542 601 708
    spgl1: 54 128 209 354 465
    fista: 68 270 935 3410 13164
    fpc_as: 156 236 218 351 325
    fpc_as, cg: 312 475 434 641 583
    fpc: 414 417 571 945 3945
    fpc_bb: 148 166 219 264 520
    bregman: 211 270 364 470 572
""")
NESTA_5_2 = lines("""
    nesta, no continuation: 446 880 1701 4528 14647
    nesta: 479 551 605 658 685
    gpsr, no continuation: 59 736 5316 DNC DNC
    gpsr: 305 251 511 1837 9127
    sparsa: 345 455 541 600 706
    spgl1: 55 138 217 358 470
    fista: 65 288 932 3407 13160
    fpc_as: 176 236 218 344 330
    fpc_as, cg: 357 475 434 622 588
    fpc: 416 435 577 899 3866
    fpc_bb: 149 172 217 262 512
    bregman: 211 270 364 470 572
""")
NESTA_5_3 = lines("""
    nesta, no continuation: 18912 18773 19115
    nesta: 2667 2603 2713
    gpsr, no continuation: DNC DNC DNC
    gpsr: DNC DNC DNC
    sparsa: 10019 8369 12409
    spgl1: 1776 1073 2464
    fista: 10765 10239 11019
    fpc_as: DNC DNC DNC
    fpc_as, cg: DNC DNC DNC
    fpc: DNC DNC DNC
    fpc_bb: DNC DNC DNC
    bregman: 2045 2045 2045
""")
NESTA_5_4 = NESTA_5_3 | lines("""
    sparsa: 10021 8353 12439
    fista: 10724 10197 10980
""")
PARNES_2 = lines("""
    parnes: 632 2.692 6.9e-04 8.312 46.6
    nesta, no continuation: 15227 2.661 4.1e-03 45.753 255.8
    nesta: 787 2.661 8.1e-04 9.317 52.7
    gpsr, no continuation: DNC - - - -
    gpsr: 11737 2.725 1.4e-03 15.646 90.5
    sparsa: 693 2.728 7.8e-04 9.094 51.8
    spgl1: 504 2.628 1.3e-03 14.806 84.6
    fista: 12462 2.654 3.6e-04 4.358 26.0
    fpc_as: 287 2.498 6.7e-04 9.374 45.1
    fpc_as, cg: 361 2.508 6.7e-04 9.361 45.0
    fpc: 9614 2.719 1.4e-03 15.752 90.7
    fpc_bb: 1082 2.726 1.4e-03 15.271 88.0
    bregman: 1408 1.326 8.9e-04 9.303 52.4
    csalsa: 1338 2.317 8.5e-04 9.541 55.1
""")
PARNES_3 = lines("""
    parnes: 122 172 214 470 632
    nesta, no continuation: 383 809 1639 4341 15227
    nesta: 483 513 583 685 787
    gpsr, no continuation: 64 622 5030 DNC DNC
    gpsr: 271 219 357 1219 11737
    sparsa: 323 387 465 541 693
    spgl1: 58 102 191 374 504
    fista: 69 267 1020 3465 12462
    fpc_as: 209 231 299 371 287
    fpc_as, cg: 253 289 375 481 361
    fpc: 474 386 478 1068 9614
    fpc_bb: 164 168 206 278 1082
    bregman: 211 223 309 455 1408
    csalsa: 242 602 702 970 1338
""")
PARNES_4 = PARNES_3 | lines("""
    parnes: 74 116 166 364 562
    gpsr, no continuation: 62 618 5026 DNC DNC
    gpsr: 271 219 369 1237 11775
    sparsa: 323 387 463 541 689
    spgl1: 43 99 185 365 488
    fista: 72 261 1002 3477 12462
    fpc_as: 115 167 159 371 281
    fpc_as, cg: 142 210 198 481 355
    fpc: 472 386 466 1144 9734
    fpc_bb: 164 164 202 276 1092
    csalsa: 202 550 650 898 1230
""")
PARNES_5 = lines("""
    parnes: 888 654 1098
    nesta, no continuation: 9975 8817 11211
    nesta: 3172 2735 3807
    gpsr, no continuation: DNC DNC DNC
    gpsr: DNC DNC DNC
    sparsa: DNC 1613 DNC
    spgl1: 1060 892 1437
    fista: 3091 2538 3855
    fpc_as: DNC DNC DNC
    fpc_as, cg: DNC DNC DNC
    fpc: DNC DNC DNC
    fpc_bb: 6213 4652 7906
    bregman: 2414 1281 3288
    csalsa: 810 626 1226
""")
PARNES_6 = PARNES_5 | lines("""
    parnes: 1285 978 1772
    nesta, no continuation: 11067 8807 13795
    nesta: 7723 2777 13655
    sparsa: DNC 3117 DNC
    spgl1: 1887 1311 2365
    fista: 10541 7647 12165
    fpc_bb: DNC DNC DNC
    bregman: 3281 2045 3900
    csalsa: 1838 1754 1926
""")
