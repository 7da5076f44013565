package problemfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestEveryNumberIsDecimal(t *testing.T) {
	for name, form := range map[string]string{
		"main.yaml":       "Q: %s",
		"main-row.yaml":   "Q: [[2, 0], [0, %s]]",
		"main-tag.yaml":   "Q: !!int %s",
		"main-quote.yaml": "Q: [['%s']]",
		"main.json":       `{"Q": [[%s]]}`,
		"main.csv":        "2,0\n0,%s",
		"main.txt":        "K = [2 0; 0 %s]",
		"main-shown.txt":  "K =\n2 0\n0 %s",
		"main.mtx":        "%%%%MatrixMarket matrix coordinate integer general\n1 1 1\n1 1 %s",
		"main.in":         "1\n0\n-%s",
		"main.libsvm":     "1 1:%s",
	} {
		var options Options
		if name == "main.libsvm" {
			options = fit
		}
		wantTold(t, files{name: fmt.Sprintf(form, "010")}.write(t), options, "10]]")
		for _, other := range []string{"0x10", "0o10", "0b10", "1_000", "1:30", "0x1p4"} {
			wantTold(t, files{name: fmt.Sprintf(form, other)}.write(t), options, "refused … "+other+" … !no such file")
		}
	}
}

func TestALargeYAMLMatrixNeedsLittleMemory(t *testing.T) {
	rows := strings.Repeat("- [9"+strings.Repeat(",0", 499)+"]\n", 500)
	refusedCheaply(t, files{"main.yaml": "Q:\n" + rows + "delay: 1"}.write(t), delay2, 12, `line 502: unknown key "delay"`)

	values := "r:\n" + strings.Repeat("- 0\n", 2_800_000)
	refusedCheaply(t, files{"main.yaml": values}.write(t), delay2, 100, "a limit of 2800000 values")
}

func TestYAMLTextThatLooksLikeARow(t *testing.T) {
	named := files{"q[1,2].csv": "2,1\n1,2"}
	for keys, want := range map[string]string{
		"Q: q[1,2].csv\nr: [1, 2]":                "[[2 1] [1 2]]",
		"Q: [[2, # [5,\n 1], [1, 2]] # [3, 4]":    "[[2 1] [1 2]]",
		"Q: [&row [2,\n\n   2], *row]\nlower: a,": `refused … line 4: lower`,
		"Q: [&row [2, 2], *row]":                  "[[2 2] [2 2]]",
		`Q: [[2, 1], ["\ue0000"]]`:                "refused … Q[1][0]",
	} {
		named["main.yaml"] = keys
		wantTold(t, named.write(t), Options{}, want)
	}
}
