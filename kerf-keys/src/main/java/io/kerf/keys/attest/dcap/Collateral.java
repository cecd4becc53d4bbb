package io.kerf.keys.attest.dcap;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.util.List;

/** What Intel publishes about a kind of platform. All of it is signed, so it may come from anyone. */
public final class Collateral {
    /** Real collateral has about 16,000. */
    public static final int MAX_BYTES = 1 << 20;

    record Signed(byte[] json, byte[] signature, List<X509Certificate> chain) {}

    private final String json;
    final X509CRL rootRevocations;
    final X509CRL platformRevocations;
    final List<X509Certificate> platformRevocationsChain;
    final Signed tcbInfo;
    final Signed quotingEnclaveIdentity;

    private Collateral(String json, Fields fields) throws AttestationException {
        this.json = json;
        rootRevocations = revocations(fields, "root_ca_crl");
        platformRevocations = revocations(fields, "pck_crl");
        platformRevocationsChain = chain(fields, "pck_crl");
        tcbInfo = signed(fields, "tcb_info");
        quotingEnclaveIdentity = signed(fields, "qe_identity");
    }

    public static Collateral parse(String json) throws AttestationException {
        byte[] bytes = json.getBytes(UTF_8);
        AttestationException.require(
                bytes.length <= MAX_BYTES, "the collateral is longer than the limit of " + MAX_BYTES + " bytes");
        return new Collateral(json, Fields.parse(bytes, "the collateral"));
    }

    public static Collateral read(Path file) throws IOException {
        return parse(SmallFile.decode(SmallFile.read(file, MAX_BYTES), file));
    }

    /** For sending along with a quote. */
    public String toJson() {
        return json;
    }

    private static Signed signed(Fields fields, String name) throws AttestationException {
        return new Signed(fields.text(name).getBytes(UTF_8), fields.hex(name + "_signature", 64), chain(fields, name));
    }

    private static List<X509Certificate> chain(Fields fields, String signedField) throws AttestationException {
        String name = signedField + "_issuer_chain";
        return Certificates.parseChain(fields.text(name), "the collateral's " + name);
    }

    private static X509CRL revocations(Fields fields, String name) throws AttestationException {
        return Certificates.parseRevocationList(fields.hex(name), "the collateral's " + name);
    }
}
