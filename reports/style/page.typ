#set page(paper: "a4", margin: (x: 20mm, top: 19mm, bottom: 22mm))
