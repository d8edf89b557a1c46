from apps.barriers.permits.mail import send_permit_mail
from apps.core import jobs

jobs.periodic("mail-permits", seconds=20)(send_permit_mail)
