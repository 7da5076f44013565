package proofs

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/strict"
	"example.com/stalemate/reference/problemfile"
)

// certificateFormat is the version of the certificate file that is written, and the newest that is read.
const certificateFormat = 1

// Marshal returns the certificate as one self-contained JSON file, which
// [ParseCertificate] reads back bit for bit. It does not verify it.
func (c *Certificate) Marshal() ([]byte, error) {
	if err := c.checkShapes(); err != nil {
		return nil, err
	}
	problem, err := problemfile.Marshal(c.Problem)
	if err != nil {
		return nil, err
	}
	problem = bytes.ReplaceAll(bytes.TrimSpace(problem), []byte("\n"), []byte("\n  "))
	stepsizes, stepsizesErr := json.Marshal(c.Stepsizes)
	proof, proofErr := json.Marshal(c.Proof)
	if err := errors.Join(stepsizesErr, proofErr); err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, "{\n  \"format\": %d,\n  \"kind\": %q,\n  \"problem\": %s,\n  \"stepsizes\": %s,\n  \"proof\": %s\n}\n",
		certificateFormat, c.Kind, problem, stepsizes, proof), nil
}

// IsCertificate reports whether a file is meant as a certificate and not as a
// witness: it is a JSON object with a "kind" and no "claim".
func IsCertificate(data []byte) bool {
	fields, err := topLevel(data)
	return err == nil && fields["kind"] != nil && fields["claim"] == nil
}

// ParseCertificate reads a certificate file, whose name is used in errors. It
// checks types, lengths and ranges, and ignores unknown keys. Whether the
// certificate holds is for [Certificate.Verify].
func ParseCertificate(name string, data []byte) (*Certificate, error) {
	c, err := parseCertificate(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

func topLevel(data []byte, known ...string) (map[string]strict.Value, error) {
	root, err := strict.Parse(data)
	if err != nil {
		return nil, err
	}
	fields, err := root.Object(known...)
	return fields, strict.At("the certificate", err)
}

func parseCertificate(data []byte) (*Certificate, error) {
	fields, err := topLevel(data, "format", "kind", "problem", "stepsizes", "proof")
	if err != nil {
		return nil, err
	}
	c := &Certificate{}
	if c.Kind, err = parseKind(fields); err != nil {
		return nil, err
	}
	if _, err := fields["problem"].Object(); err != nil {
		return nil, strict.At("problem", err)
	}
	if c.Problem, err = problemfile.Parse("problem", fields["problem"]); err != nil {
		return nil, err
	}
	if c.Stepsizes, err = strict.List(fields["stepsizes"], c.Problem.Agents(), strict.Value.Float); err != nil {
		return nil, strict.At("stepsizes", err)
	}
	if err := c.Proof.parse(fields["proof"]); err != nil {
		return nil, strict.At("proof", err)
	}
	return c, c.checkShapes()
}

func parseKind(fields map[string]strict.Value) (Kind, error) {
	if fields["kind"] == nil {
		return "", errors.New(`this is not a certificate: it has no "kind"`)
	}
	format, err := fields["format"].Int()
	if err != nil {
		return "", strict.At("format", err)
	}
	if format < 1 || format > certificateFormat {
		return "", fmt.Errorf("the certificate has format %d, but this version reads only format %d", format, certificateFormat)
	}
	kind, err := fields["kind"].Text()
	if err != nil {
		return "", strict.At("kind", err)
	}
	return Kind(kind), Kind(kind).check()
}

func (m *Multipliers) parse(value strict.Value) error {
	if value.Absent() {
		return nil
	}
	fields, err := value.Object("weights", "reader_weights", "ends", "sizes", "turns")
	if err != nil {
		return err
	}
	for _, list := range []struct {
		key    string
		values *[]float64
	}{{"weights", &m.Weights}, {"reader_weights", &m.ReaderWeights}, {"ends", &m.Ends}, {"sizes", &m.Sizes}, {"turns", &m.Turns}} {
		if fields[list.key].Absent() {
			continue
		}
		if *list.values, err = strict.List(fields[list.key], maxRowLength, strict.Value.Float); err != nil {
			return strict.At("."+list.key, err)
		}
	}
	return nil
}
