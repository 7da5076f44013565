package problemfile_test

import (
	"fmt"
	"log"

	"example.com/stalemate/reference/problemfile"
)

func Example() {
	p, err := problemfile.Parse("pair.yaml", []byte(`
Q: [[2, 1], [1, 2]]
lower: [0, -.inf]
delays: 4
`))
	if err != nil {
		log.Fatal(err)
	}
	written, err := problemfile.Marshal(p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(written))

	_, err = problemfile.Parse("typo.yaml", []byte("Q: [[1]]\ndealys: 4"))
	fmt.Println(err)
	// Output:
	// {"objective":"quadratic","Q":[[2,1],[1,2]],"r":[0,0],"lower":[0,"-inf"],"upper":["inf","inf"],"delays":4}
	// typo.yaml: line 2: unknown key "dealys"; the nearest known key is "delays"
}
