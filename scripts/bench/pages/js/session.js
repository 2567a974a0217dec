const visits = Number(Session.get("visits")) + 1;
Session.set("visits", visits);
printf("Visit ", visits, "\n");
