package io.kerf.remote.trust;

import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;

/** A private key, its certificate, and the certificate of the authority that issued that. */
public record Identity(PrivateKey key, X509Certificate certificate, X509Certificate authority) {
    public static Identity from(Pem blocks) throws GeneralSecurityException {
        X509Certificate certificate = Certificates.parse(blocks.get("CERTIFICATE", 0));
        var _ = Subject.of(certificate);
        return new Identity(
                Certificates.privateKey(blocks), certificate, Certificates.parse(blocks.get("CERTIFICATE", 1)));
    }

    public String toPem() {
        return Pem.encode("PRIVATE KEY", key.getEncoded())
                + Pem.encode("CERTIFICATE", Certificates.encode(certificate))
                + Pem.encode("CERTIFICATE", Certificates.encode(authority));
    }

    public Subject subject() {
        return Subject.of(certificate);
    }

    public String pin() {
        return Certificates.pinOf(authority);
    }

    @Override
    public String toString() {
        return subject().toString();
    }
}
