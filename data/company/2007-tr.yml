# 2007.yml in Turkish. runoff translates its own words; the titles and the reasons are the author's.
format: 1
title: Grinnell Mutual Group, 2007 yıl sonu
language: tr
purpose: Kamuya açık bildirimlerle bir örnek. Seçimler yalnızca değerleme tarihinde bilinenlere dayanır ve kimsenin mesleki görüşü değildir.
date: 2008-02-15
currency: USD
unit: 1000

data:
  paid: {file: schedule_p.csv, value: paid}
  incurred: {file: schedule_p.csv, value: incurred}
  premium: {file: schedule_p.csv, value: premium}
  origin: accident_year
  development: calendar_year
  by: line
  cumulative: true
  basis: net
  valuation: 2007-12-31

previous: ../../build/example/2006

selected:
  - reason: Dosya muallakları istikrarlı biçimde kapanmıştır ve açık hasarlar hakkında bilinenleri içerir.
    method: mack_incurred
  - reason: En yeni iki yılın küçük bir kısmı ödenmiştir ve dosya muallakları en belirsiz olanlardır; bu yüzden ağırlığın yarısı prime dayalı yönteme verildi.
    origins: {latest: 2}
    weights: {mack_incurred: 0.5, cape_cod: 0.5}

segments:
  - segment: {line: ppauto}
    title: Özel araç sorumluluk
    group: Motorlu araç
    judgement:
      - reason: Onuncu yılın sonunda, ödenen hasarın %0,5 kadarı dosya muallağı olarak hâlâ açıktır.
        tail: 1.005
  - segment: {line: comauto}
    title: Ticari araç sorumluluk
    group: Motorlu araç
  - segment: {line: othliab}
    title: Diğer sorumluluk
    group: Sorumluluk
    judgement:
      - reason: Onuncu yılın sonunda, ödenen hasarın %0,8 kadarı dosya muallağı olarak hâlâ açıktır.
        tail: 1.008
  - segment: {line: prodliab}
    title: Ürün sorumluluk
    group: Sorumluluk
    judgement:
      - reason: Ürün hasarları geç ihbar edilir ve gerçekleşen hasar son gelişim döneminde hâlâ artmaktadır.
        basis: incurred
        tail: 1.03
      - reason: Ödenen hasar kuyruğu, gerçekleşen hasar kuyruğu ile son dönemde hâlâ açık olan dosya muallağından oluşur.
        tail: 1.07
      - reason: Dokuzuncu yıla yalnızca iki kaza yılı ulaştı ve biri üçte birden fazla sıçradı. Diğerinin oranı tipik kabul edildi.
        basis: both
        exclude: [{origin: 1999, age: 96}]
      - reason: Eski yılların gerçekleşen hasara göre, kuyruk dahil ortalama hasar/prim oranına yakındır.
        loss_ratio: 0.65
    selected:
      - reason: Portföy küçüktür; birkaç hasar yeni yılları priminden fazla oynatabilmektedir.
        origins: {latest: 3}
        method: bornhuetter_ferguson_incurred
  - segment: {line: wkcomp}
    title: İş kazası
    judgement:
      - reason: Onuncu yılın sonunda, ödenen hasarın %1 kadarı dosya muallağı olarak hâlâ açıktır.
        tail: 1.01

valuation:
  discount_rate: 0.04   # an assumption for the example, not a market rate

commentary:
  total: Tutarlar savunma giderlerini içerir. 2005'e kadarki tahminler şirketin kendi bildirdiği tahminlerdir.
