# 2016.yml in Turkish. runoff translates its own words; the title and the reasons are the author's.
format: 1
title: Türkiye zorunlu trafik sigortası, 2016
language: tr
purpose: Yayımlanmış sektör verisiyle bir örnek. Seçimler kimsenin mesleki görüşü değildir.
date: 2017-02-15
currency: TRY

data:
  paid: ../yeldan2018/inputs/paid_cumulative.csv
  incurred: ../yeldan2018/inputs/incurred_cumulative.csv
  cumulative: true

previous: ../../build/example/2015

judgement:
  - reason: Hasarlar fiyatları izler. Geçmiş oranlar Dünya Bankası'nın tüketici enflasyonudur; %8 bunların ortalamasına yakındır.
    basis: both
    inflation: {2011: 0.0647, 2012: 0.0889, 2013: 0.0749, 2014: 0.0885, 2015: 0.0767, 2016: 0.0778}
    future_inflation: 0.08
  - reason: Ödemeler yedinci yılda hâlâ %5 artıyor; gelişim üçgenin ötesinde sürüyor.
    tail: exponential
    tail_from: 24
  - reason: Gerçekleşen hasar da yedinci yılda %6'ya yakın artıyor.
    basis: incurred
    tail: exponential
  - reason: 2013, iki üçgende de dördüncü yılında önceki yıllardan çok daha az arttı. Tek bir yıl henüz eğilim sayılmaz.
    basis: both
    exclude: [{origin: 2013, age: 36}]

selected:
  - reason: Dosya muallağı, ödenen hasar kuyruğunun ancak tahmin edebildiği açık dosya bilgisini içerir.
    method: mack_incurred
  - reason: Yeni yılların dosya muallağı en belirsiz olanıdır; ödenen hasara eşit ağırlık verildi.
    origins: [2015, 2016]
    weights: {mack: 0.5, mack_incurred: 0.5}

valuation:
  discount_rate: 0.10   # an assumption for the example, not a market rate
