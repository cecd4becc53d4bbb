package io.kerf.keys.attest.dcap;

import static io.kerf.keys.attest.dcap.AttestationException.require;

import java.security.GeneralSecurityException;
import java.security.cert.CertPathValidator;
import java.security.cert.PKIXParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Set;

/** Judges certificates, revocation lists and dates at one instant, and notes when the first of them runs out. */
@SuppressWarnings("JavaUtilDate") // The JDK's certificates know no other.
final class Chains {
    private static final int SIGNS_DATA = 0;
    private static final int SIGNS_REVOCATION_LISTS = 6;

    private final TrustedRoot root;
    private final X509CRL rootRevocations;
    private final Instant now;
    private Instant validUntil = Instant.MAX;

    Chains(TrustedRoot root, X509CRL rootRevocations, Instant now) {
        this.root = root;
        this.rootRevocations = rootRevocations;
        this.now = now;
    }

    Instant validUntil() {
        return validUntil;
    }

    /** The platform's certificate, its authority and the root. */
    X509Certificate platform(List<X509Certificate> chain, List<X509Certificate> listIssuer, X509CRL revocations)
            throws AttestationException {
        validate(chain, 3, "the quote's certificate chain");
        validate(listIssuer, 2, "the chain of the platform revocation list");
        require(
                listIssuer.getFirst().getPublicKey().equals(chain.get(1).getPublicKey()),
                "the collateral is for another platform: its revocation list is from another authority");
        checkList(revocations, chain.get(1), "the platform revocation list");
        require(!revocations.isRevoked(chain.getFirst()), "the platform's certificate is revoked");
        return signer(chain.getFirst(), "SGX PCK Certificate", "the quote's certificate chain");
    }

    /** Checks that the one certificate meant for this job signed the document, and only then parses it. */
    Fields open(Collateral.Signed document, String what) throws AttestationException {
        String chain = "the chain of " + what;
        validate(document.chain(), 2, chain);
        X509Certificate signer = signer(document.chain().getFirst(), "SGX TCB Signing", chain);
        Signatures.check(signer.getPublicKey(), document.json(), document.signature(), what);
        Fields fields = Fields.parse(document.json(), what);
        checkDates(fields.instant("issueDate"), fields.instant("nextUpdate"), what);
        return fields;
    }

    private void validate(List<X509Certificate> chain, int length, String what) throws AttestationException {
        require(chain.size() == length, what + " must have " + length + " certificates, not " + chain.size());
        X509Certificate top = chain.getLast();
        require(TrustedRoot.of(top).equals(root), what + " does not end in " + root);
        for (X509Certificate link : chain) {
            checkDates(link.getNotBefore().toInstant(), link.getNotAfter().toInstant(), "a certificate in " + what);
        }
        try {
            // Only the key is pinned. Its own signature vouches for the root's name and dates.
            top.verify(top.getPublicKey());
            var parameters = new PKIXParameters(Set.of(new TrustAnchor(top, null)));
            parameters.setDate(Date.from(now));
            // The lists come with the collateral; the JDK must not go looking for others.
            parameters.setRevocationEnabled(false);
            CertPathValidator.getInstance("PKIX")
                    .validate(Certificates.factory().generateCertPath(chain.subList(0, length - 1)), parameters);
        } catch (GeneralSecurityException e) {
            throw new AttestationException(what + " is broken: " + e.getMessage(), e);
        }
        checkList(rootRevocations, top, "the root's revocation list");
        require(!rootRevocations.isRevoked(chain.get(length - 2)), "a certificate in " + what + " is revoked");
    }

    private void checkList(X509CRL list, X509Certificate issuer, String what) throws AttestationException {
        require(
                list.getIssuerX500Principal().equals(issuer.getSubjectX500Principal())
                        && may(issuer, SIGNS_REVOCATION_LISTS),
                what + " is from another authority");
        try {
            list.verify(issuer.getPublicKey());
        } catch (GeneralSecurityException | RuntimeException e) {
            // The list names the algorithm and its parameters, and the JDK refuses some with unchecked exceptions.
            throw new AttestationException("the signature of " + what + " is wrong", e);
        }
        // A critical extension marks a list as partial.
        Set<String> critical = list.getCriticalExtensionOIDs();
        require(critical == null || critical.isEmpty(), what + " has a critical extension, so it may be incomplete");
        require(list.getNextUpdate() != null, what + " has no expiry date");
        checkDates(list.getThisUpdate().toInstant(), list.getNextUpdate().toInstant(), what);
    }

    private void checkDates(Instant from, Instant until, String what) throws AttestationException {
        require(!now.isBefore(from), what + " is not valid before " + from);
        require(!now.isAfter(until), what + " expired at " + until);
        if (until.isBefore(validUntil)) {
            validUntil = until;
        }
    }

    /** Intel tells the jobs of its certificates apart by their names. */
    private static X509Certificate signer(X509Certificate leaf, String job, String chain) throws AttestationException {
        require(
                leaf.getBasicConstraints() < 0
                        && may(leaf, SIGNS_DATA)
                        && leaf.getSubjectX500Principal().getName().contains(job),
                chain + " does not start with a certificate named " + job);
        return leaf;
    }

    private static boolean may(X509Certificate certificate, int usage) {
        boolean[] usages = certificate.getKeyUsage();
        return usages != null && usages[usage];
    }
}
