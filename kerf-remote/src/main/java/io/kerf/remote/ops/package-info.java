/** What any server needs in order to be operated: metrics, an audit log, rate limits and a clean stop. */
@NullMarked
package io.kerf.remote.ops;

import org.jspecify.annotations.NullMarked;
