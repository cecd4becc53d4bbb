package io.kerf.keys.attest.dcap;

import static io.kerf.keys.attest.dcap.AttestationException.require;

import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses certificates and revocation lists more strictly than the JDK, which skips what it does not understand. */
final class Certificates {
    private static final int MAX_CHAIN = 3;
    private static final Pattern PEM =
            Pattern.compile("\\s*+-----BEGIN CERTIFICATE-----([A-Za-z0-9+/=\\s]++)-----END CERTIFICATE-----\\s*+");

    private Certificates() {}

    /** One to three certificates in PEM, and nothing else. */
    static List<X509Certificate> parseChain(String pem, String what) throws AttestationException {
        var chain = new ArrayList<X509Certificate>();
        Matcher block = PEM.matcher(pem);
        int position = 0;
        do {
            require(block.region(position, pem.length()).lookingAt(), what + " is not in PEM form");
            require(chain.size() < MAX_CHAIN, what + " has more than " + MAX_CHAIN + " certificates");
            try {
                chain.add(parse(Base64.getDecoder().decode(block.group(1).replaceAll("\\s", "")), what));
            } catch (IllegalArgumentException notBase64) {
                throw new AttestationException(what + " is not in PEM form", notBase64);
            }
            position = block.end();
        } while (position < pem.length());
        return List.copyOf(chain);
    }

    static X509Certificate parse(byte[] der, String what) throws AttestationException {
        String damaged = what + " holds a damaged certificate";
        require(startsLikeDer(der), damaged);
        try {
            var certificate = (X509Certificate) factory().generateCertificate(new ByteArrayInputStream(der));
            require(Arrays.equals(certificate.getEncoded(), der), damaged);
            return certificate;
        } catch (GeneralSecurityException | RuntimeException e) {
            // The JDK's parser lets some unchecked exceptions out.
            throw new AttestationException(damaged, e);
        }
    }

    static X509CRL parseRevocationList(byte[] der, String what) throws AttestationException {
        String damaged = what + " is not a revocation list";
        require(startsLikeDer(der), damaged);
        try {
            return (X509CRL) factory().generateCRL(new ByteArrayInputStream(der));
        } catch (GeneralSecurityException | RuntimeException e) {
            throw new AttestationException(damaged, e);
        }
    }

    /** A sequence of stated length. The JDK would follow open-ended ones by unbounded recursion. */
    static boolean startsLikeDer(byte[] bytes) {
        return bytes.length > 2 && bytes[0] == 0x30 && bytes[1] < 0 && bytes[1] != (byte) 0x80;
    }

    static CertificateFactory factory() throws GeneralSecurityException {
        return CertificateFactory.getInstance("X.509");
    }
}
