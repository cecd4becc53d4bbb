package io.kerf.remote.trust;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Date;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/**
 * A private certificate authority. Its certificates name a role, not a host, and never expire: access ends when a
 * server's records say so, and no backup fails because a date has passed.
 */
public final class Authority {
    private static final Subject SELF = Subject.ofRole("authority");

    /** RFC 5280's date for "no well-defined expiration". */
    private static final Instant NEVER = Instant.parse("9999-12-31T23:59:59Z");

    private final PrivateKey key;
    private final X509Certificate certificate;

    private Authority(PrivateKey key, X509Certificate certificate) {
        this.key = key;
        this.certificate = certificate;
    }

    public static Authority generate() {
        KeyPair keys = Certificates.newKeyPair();
        return new Authority(keys.getPrivate(), sign(keys.getPrivate(), SELF, keys.getPublic(), newSerial()));
    }

    public static Authority read(Path file) throws IOException {
        return Pem.read(
                file,
                blocks -> new Authority(
                        Certificates.privateKey(blocks), Certificates.parse(blocks.get("CERTIFICATE", 0))));
    }

    /** A serial number as {@link Certificates#serialOf} gives it. */
    public static String newSerial() {
        return new BigInteger(126, new SecureRandom()).setBit(126).toString(16);
    }

    public void write(Path file) throws IOException {
        PrivateFiles.write(
                file,
                Pem.encode("PRIVATE KEY", key.getEncoded())
                        + Pem.encode("CERTIFICATE", Certificates.encode(certificate)));
    }

    public X509Certificate certificate() {
        return certificate;
    }

    public String pin() {
        return Certificates.pinOf(certificate);
    }

    public X509Certificate issue(Subject subject, PublicKey holder, String serial) {
        if (subject.equals(SELF)) {
            throw new IllegalArgumentException("there is only one authority");
        }
        return sign(key, subject, holder, serial);
    }

    /** An identity with a new key, for a process that has the authority at hand. */
    public Identity issue(Subject subject) {
        KeyPair keys = Certificates.newKeyPair();
        return new Identity(keys.getPrivate(), issue(subject, keys.getPublic(), newSerial()), certificate);
    }

    private static X509Certificate sign(PrivateKey signer, Subject subject, PublicKey holder, String serial) {
        boolean isAuthority = subject.equals(SELF);
        // Other TLS clients, such as health probes, insist on a host name.
        var hostName = new GeneralNames(new GeneralName(GeneralName.dNSName, subject.role() + ".kerf.invalid"));
        try {
            return Certificates.parse(new JcaX509v3CertificateBuilder(
                            SELF.toPrincipal(),
                            new BigInteger(serial, 16),
                            Date.from(Instant.EPOCH),
                            Date.from(NEVER),
                            subject.toPrincipal(),
                            holder)
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(isAuthority))
                    .addExtension(
                            Extension.keyUsage,
                            true,
                            new KeyUsage(isAuthority ? KeyUsage.keyCertSign : KeyUsage.digitalSignature))
                    .addExtension(Extension.subjectAlternativeName, false, hostName)
                    .build(new JcaContentSignerBuilder("SHA256withECDSA").build(signer))
                    .getEncoded());
        } catch (IOException | OperatorCreationException | CertificateException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
