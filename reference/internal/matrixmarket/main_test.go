package matrixmarket

import (
	"flag"
	"testing"
)

func TestMain(m *testing.M) {
	if err := flag.Set("test.fuzzminimizetime", "0x"); err != nil { // minimising stalls a short run
		panic(err)
	}
	m.Run()
}
