"""What is published of net survival."""

from prevdb._declarations.publishing import Publishing

PUBLISHING = Publishing(withheld={"net_survival": "Its counts are not protected."})
